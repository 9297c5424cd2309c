"""Compiled models against gfortran -O2, and the time until a large generated file is ready.

Times are processor seconds, the best of several runs.
"""

import ctypes
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ufo_ide.language.fortran.check import check
from ufo_ide.language.program import Program
from ufo_ide.language.runtime.files import Files

GFORTRAN = "gfortran -O2 -w -std=legacy -fdefault-real-8 -fdefault-double-8 -fno-automatic"
SHARED = """
IMPLICIT REAL*8 (A-H,O-Z)
COMMON /SIZES/ NF,NA,KA
COMMON /DATA/ X(2000),AF(2000),A(100,100),B(100,100),FF,FA"""
FRAME = f"""
SUBROUTINE START{SHARED}
NF=2000
NA=2000
DO 1 I=1,NF
1 X(I)=0.5D0+SIN(DBLE(I))/4
DO 2 J=1,100
DO 2 I=1,100
2 A(I,J)=1.0D0/(I+J)
END
SUBROUTINE REPEAT{SHARED}
DO 1 K=1,200
1 CALL MODEL
END
FUNCTION ANSWER(){SHARED}
ANSWER=FF
END
FUNCTION DOT(N,U,V)
REAL*8 U(N),V(N)
DOT=0
DO 1 I=1,N
1 DOT=DOT+U(I)*V(I)
END
SUBROUTINE AXPY(N,S,U,V)
REAL*8 U(N),V(N)
DO 1 I=1,N
1 V(I)=V(I)+S*U(I)
END
SUBROUTINE MODEL{SHARED}"""
MODELS = {
    "chained Rosenbrock": """
FF=0
DO 1 I=2,NF
1 FF=FF+100*(X(I)-X(I-1)**2)**2+(1-X(I-1))**2""",
    "residuals, one block call each": f"""
DO 1 K=1,NA
KA=K
CALL BLOCK
1 AF(K)=FA
FF=AF(7)
END
SUBROUTINE BLOCK{SHARED}
FA=(3-2*X(KA))*X(KA)+1
IF (KA.GT.1) FA=FA-X(KA-1)
IF (KA.LT.NF) FA=FA-X(KA+1)""",
    "fit of exponentials": """
FF=0
DO 1 I=1,NA
T=I/1.0D2
1 FF=FF+(X(1)*EXP(-X(2)*T)+X(3)*SIN(X(4)*T)-X(I))**2""",
    "pair potential": """
FF=0
DO 1 I=1,NF/25
DO 1 J=1,I-1
R=(X(3*I)-X(3*J))**2+(X(3*I-1)-X(3*J-1))**2+(X(3*I-2)-X(3*J-2))**2
1 FF=FF+1/R**6-2/R**3""",
    "stencil on a grid": """
N=NF/20
DO 1 J=2,N-1
DO 1 I=2,N-1
1 B(I,J)=4*A(I,J)-A(I-1,J)-A(I+1,J)-A(I,J-1)-A(I,J+1)
FF=B(5,5)""",
    "matrix product by subroutines": """
N=NF/20
DO 1 I=1,N
1 AF(I)=0
DO 2 J=1,N
2 CALL AXPY(N,X(J),A(1,J),AF)
FF=DOT(N,AF,X)""",
    "generated, 1,500 branches": "\nDO 1 KA=1,1500\nIF (KA.LE.0) THEN\n"
    + "".join(
        f"ELSE IF (KA.EQ.{k}) THEN\nFA=X({k})**2*X({k + 2})-{k}.5D0*X({k + 1})*(1+X({k}))\n"
        for k in range(1, 1501)
    )
    + "END IF\n1 AF(KA)=FA\nFF=AF(7)",
}


def fixed_form(text: str) -> str:
    lines = []
    for line in text.strip().split("\n"):
        label, _, rest = line.partition(" ") if line[0].isdigit() else ("", "", line)
        lines.append(f"{label:>5} {rest[:66]}" + (f"\n     &{rest[66:]}" if rest[66:] else ""))
    return "\n".join(lines) + "\n"


def compiled(text: str) -> Program:
    files = Files((Path(),), print, print, print)
    return Program(check(text, "model.f", {}), {}, files, lambda: None)


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def model_ratio(model: str, folder: Path) -> float:
    text = fixed_form(f"{FRAME}{model}\nEND")
    (folder / "model.f").write_text(text)
    command = [*GFORTRAN.split(), "-shared", "-fPIC", "-fno-semantic-interposition", "model.f"]
    subprocess.run([*command, "-Wl,-Bsymbolic", "-o", "model.so"], cwd=folder, check=True)
    theirs, ours = ctypes.CDLL(str(folder / "model.so")), compiled(text + "      END\n")
    theirs.start_()
    ours.call("START")
    runs = [(seconds(partial(ours.call, "REPEAT")), seconds(theirs.repeat_)) for _ in range(25)]
    theirs.answer_.restype = ctypes.c_double
    value = ours.variable("MODEL", "FF")
    assert value is not None and abs(value[0] - theirs.answer_()) <= 1e-12 * abs(value[0])
    return min(run[0] for run in runs) / min(run[1] for run in runs)


def generated_files(count: int) -> Iterator[tuple[str, str]]:
    head = f"REAL*8 CG({count}),X({count})\nINTEGER JCG({count})\n"
    setter = "SUBROUTINE PUT(K,J,V,JCG,CG)\nREAL*8 CG(*)\nINTEGER JCG(*)\nJCG(K)=J\nCG(K)=V\nEND"
    numbers = range(1, count + 1)
    yield "assignments", head + "".join(f"CG({k})={k / 7:.6f}D0\n" for k in numbers) + "END"
    calls = "".join(f"CALL PUT({k},{k % 97},{k / 7:.6f}D0,JCG,CG)\n" for k in numbers)
    yield "calls", f"{head}{calls}END\n{setter}"
    arms = "".join(f"ELSE IF (KC.EQ.{k}) THEN\nFC=X({k})**2-{k}.5D0*X(1)\n" for k in numbers[::10])
    yield "branches, a tenth as many", f"{head}IF (KC.LE.0) THEN\n{arms}END IF\nEND"


def ready(text: str) -> None:
    compiled(text).run()


def main() -> None:
    if shutil.which("gfortran"):
        print("| Model | Time, as a multiple of gfortran -O2's |\n| --- | --- |")
        for name, model in MODELS.items():
            with tempfile.TemporaryDirectory() as folder:
                print(f"| {name} | {model_ratio(model, Path(folder)):.2f} |")
    print("\n| Generated file | Seconds for 25,000 | For 100,000 |\n| --- | --- | --- |")
    for (name, small), (_, large) in zip(
        generated_files(25_000), generated_files(100_000), strict=True
    ):
        times = (seconds(partial(ready, fixed_form(text))) for text in (small, large))
        print(f"| {name} | {' | '.join(f'{each:.1f}' for each in times)} |")


if __name__ == "__main__":
    main()
