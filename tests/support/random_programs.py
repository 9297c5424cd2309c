"""Seeded Fortran programs that stay within their arrays and ranges, and end."""

import random

_DECLARATIONS = """
INTEGER K(-2:4), M(3,0:2)
REAL*8 V(7), W(2:4,3), FLAT(9)
LOGICAL P, Q
CHARACTER S*9, T(3)*4
EQUIVALENCE (W(2,1), FLAT(1))
COMMON /SHARED/ A, V, I, K
SQ(U, N) = U*U/(1+U*U) + N
DATA K/3,-1,4,1,-5,9,2/, V/7*0.25D0/, (FLAT(L),L=1,9,2)/5*1.5/
DATA S/'abcdefghi'/, T/'one','two','three'/, P/.TRUE./, B/-0.75/, J/6/"""
_REPORT = """
WRITE(*,'(20I6)') I, J, K, M
WRITE(*,'(7F16.8)') A+2000, B+2000, (V(L)+2000,L=1,7), (FLAT(L)+2000,L=1,9)
WRITE(*,'(2L2,4(1X,A),A)') P, Q, S, T, '.'"""
_HELPERS = """
SUBROUTINE MIX(N, Y, Z, *)
REAL*8 Y(N), Z
COMMON /SHARED/ A, V(7), I, K(7)
DO 1 L = 1, N
1 Y(L) = SIN(Y(L) + Z*L)
I = MOD(I + K(N), 89)
IF (Y(1) .GT. 0.1234) RETURN 1
RETURN
ENTRY SHRINK(Z)
Z = Z/3
END
FUNCTION TOTAL(Y, N1, N2)
DIMENSION Y(N1, *)
TOTAL = 0
DO 1 L2 = 1, N2
DO 1 L1 = 1, N1
1 TOTAL = TOTAL + COS(Y(L1, L2))
END"""


def program(seed, cases):
    """The main program calls CASE0, CASE1, ..., each of which prints its variables."""
    units = [*(f"CALL CASE{number}" for number in range(cases)), "END", _HELPERS]
    for number in range(cases):
        body = _Writer(random.Random(f"{seed} {number}")).block(3, 7)
        units += [f"SUBROUTINE CASE{number}", _DECLARATIONS, body, _REPORT, "END"]
    return "\n".join(units)


class _Writer:
    def __init__(self, generator):
        self.pick, self.between = generator.choice, generator.randint
        self.labels = 0

    def label(self):
        self.labels += 1
        return self.labels

    def within(self, lowest, highest):
        if self.between(0, 1):
            return self.between(lowest, highest)
        return f"{lowest}+MOD(IABS({self.integer(1)}),{highest - lowest + 1})"

    def integer_place(self):
        return self.pick(
            [
                lambda: self.pick("IJ"),
                lambda: f"K({self.within(-2, 4)})",
                lambda: f"M({self.within(1, 3)},{self.between(0, 2)})",
            ]
        )()

    def real_place(self):
        return self.pick(
            [
                lambda: self.pick("AB"),
                lambda: f"V({self.within(1, 7)})",
                lambda: f"W({self.between(2, 4)},{self.within(1, 3)})",
                lambda: f"FLAT({self.between(1, 9)})",
            ]
        )()

    def integer(self, depth):
        if depth <= 0:
            return self.pick(["I", "J", "K(0)", "M(2,1)", str(self.between(0, 30))])
        a, b = self.integer(depth - 1), self.integer(depth - 1)
        return self.pick(
            [
                lambda: f"{a}{self.pick('+-')}{b}",
                lambda: f"MOD(({a})*({b}),97)",
                lambda: f"({a})/(2*({b})+1)",
                lambda: f"{self.pick(['MAX', 'MIN0', 'ISIGN', 'IDIM', 'IAND', 'IEOR'])}({a},{b})",
                lambda: f"MOD({a},5)**MOD(IABS({b}),4)",
                lambda: f"(2*MOD({a},2)+1)**(-MOD(IABS({b}),3))",
                lambda: f"(-{self.integer_place()})",
                lambda: f"{self.pick(['INT', 'NINT', 'FLOOR'])}(0.0137+9*SIN({self.real(1)}))",
                lambda: f"INDEX(S,{self.text(0)})+LEN_TRIM({self.text(1)})",
            ]
        )()

    def real(self, depth):
        if depth <= 0:
            return self.pick(["A", "B", "V(3)", "FLAT(5)", "0.1", "2.5D0", "3E-1", "DBLE(J)"])
        a, b = self.real(depth - 1), self.real(depth - 1)
        return self.pick(
            [
                lambda: f"{a}{self.pick('+-')}{b}",
                lambda: f"TANH({a})*{b}",
                lambda: f"({self.integer(1)})/4*SIN({a})",
                lambda: f"{a}/(1+({b})**2)",
                lambda: f"(-{self.real_place()})",
                lambda: f"{self.pick(['DSIN', 'COS', 'ATAN', 'ERF', 'ABS'])}({a})",
                lambda: f"{self.pick(['DSQRT', 'LOG', 'ALOG10'])}(1+ABS({a}))",
                lambda: f"{self.pick(['ASIN', 'DACOS', 'TAN', 'EXP', 'SINH', 'COSH'])}(SIN({a})/2)",
                lambda: f"{self.pick(['DMAX1', 'MIN', 'DIM'])}({a},{b})",
                lambda: f"{self.pick(['SIGN', 'ATAN2'])}(0.0137+{a},0.0173+{b})",
                lambda: f"{self.pick(['AINT', 'ANINT'])}(0.0137+{a})+MOD(0.0137+{b},0.7)",
                lambda: f"(2+SIN({a}))**{self.pick(['3', '(-2)', 'MOD(J,4)', '0.5', 'COS(B)'])}",
                lambda: f"SQ({a},{self.integer(0)})",
                lambda: f"TOTAL(W,{self.between(1, 3)},3)",
            ]
        )()

    def text(self, depth):
        if depth > 0 and self.between(0, 1):
            return f"{self.text(depth - 1)}//{self.text(0)}"
        return self.pick(
            [
                lambda: self.pick(["'c'", "'it''s'", "'o '", "S"]),
                lambda: f"T({self.between(1, 3)})",
                lambda: f"S({self.between(1, 4)}:4+MOD(IABS(J),5))",
                lambda: "CHAR(97+MOD(IABS(I),9))",
            ]
        )()

    def logical(self, depth):
        test = self.pick([".LT.", ".GE.", ".EQ.", "/=", "<=", ">"])
        if depth > 0:
            operator = self.pick([".AND.", ".OR.", ".EQV.", ".NEQV.", ".AND..NOT."])
            return f"{self.logical(depth - 1)}{operator}{self.logical(0)}"
        return self.pick(
            [
                lambda: self.pick("PQ"),
                lambda: f"{self.integer(1)}{test}{self.integer(1)}",
                lambda: f"{self.real(1)}{test}0.0137+{self.integer(0)}",
                lambda: f"{self.text(1)}{test}{self.text(0)}",
            ]
        )()

    def simple(self):
        return self.pick(
            [
                lambda: f"{self.integer_place()} = MOD({self.integer(2)},101)",
                lambda: f"{self.integer_place()} = 0.0137+20*COS({self.real(1)})",
                lambda: f"{self.real_place()} = 3*SIN({self.real(2)})",
                lambda: f"{self.real_place()} = ATAN({self.real(3)})",
                lambda: f"{self.pick('PQ')} = {self.logical(2)}",
                lambda: f"{self.pick(['S', 'S(3:6)', 'T(2)', 'T(1)(:2)'])} = {self.text(2)}",
                lambda: f"CALL SHRINK({self.real_place()})",
            ]
        )()

    def block(self, depth, most=2):
        return "\n".join(self.statement(depth) for _ in range(self.between(most // 2, most)))

    def statement(self, depth):
        if depth == 0:
            return self.simple()
        one, two, three, n = self.label(), self.label(), self.label(), f"N{depth}"

        def inner():
            return self.block(depth - 1)

        def three_ways(jump):
            ways = f"{one} CONTINUE\n{inner()}\nGO TO {three}\n{two} {self.simple()}"
            return f"{jump}\n{self.simple()}\n{ways}\n{three} CONTINUE"

        def arms(head, count):
            return "".join(f"{head.format(each)}\n{self.simple()}\n" for each in range(1, count))

        step = self.pick(["1", "2", "-1", "2*MOD(J,2)+1"])
        control = f"{n}=MOD({self.integer(1)},4),MOD({self.integer(1)},6),{step}"
        return self.pick(
            [
                self.simple,
                lambda: f"IF ({self.logical(1)}) {self.simple()}",
                lambda: f"IF ({self.logical(1)}) THEN\n{inner()}\nELSE\n{inner()}\nEND IF",
                lambda: (
                    f"{n}=MOD(IABS({self.integer(1)}),8)\nIF ({n}.LE.0) THEN\n"
                    f"{arms(f'ELSE IF ({n}.EQ.{{}}) THEN', 7)}ELSE\n{inner()}\nEND IF"
                ),
                lambda: (
                    f"SELECT CASE (MOD({self.integer(1)},9))\nCASE (:-2,8)\n{inner()}\n"
                    f"CASE DEFAULT\n{self.simple()}\n{arms('CASE ({})', 6)}END SELECT"
                ),
                lambda: f"DO {one} {control}\n{inner()}\n{one} J=MOD(J+{n},50)\nI={n}",
                lambda: (
                    f"DO {control}\nIF ({self.logical(0)}) CYCLE\n{inner()}\n"
                    f"IF ({self.logical(1)}) EXIT\nEND DO\nJ={n}"
                ),
                lambda: (
                    f"N0=MOD(IABS(J),2)\nDO {n}={self.pick(['1,3', '3,1,-1', '1,4,2'])}\n"
                    f"V(2*{n}+N0)=SIN(W({n}+1,N0+1)+FLAT(9-{n}*2))\n{self.simple()}\nEND DO"
                ),
                lambda: f"{n}=0\nDO WHILE ({n}.LT.2)\n{n}={n}+1\n{inner()}\nEND DO",
                lambda: f"{n}=0\n{one} {n}={n}+1\n{inner()}\nIF ({n}.LT.3) GOTO {one}",
                lambda: three_ways(f"IF ({self.integer(1)}) {one},{two},{three}"),
                lambda: three_ways(f"GO TO ({one},{two},{three}), MOD({self.integer(1)},5)"),
                lambda: three_ways(f"ASSIGN {self.pick([one, two])} TO L{n}\nGO TO L{n}"),
                lambda: three_ways(f"CALL MIX(3,FLAT({self.within(1, 7)}),(B),*{two})"),
            ]
        )()
