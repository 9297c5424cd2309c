"""The part of the build that pyproject.toml cannot state: the Cython modules and the data.

The Cython files of each folder become one extension module. Half of a build would otherwise
go to the support code that Cython repeats in every module. `solvers_cy/linked.py` imports them.
"""

import gc
import multiprocessing
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import chdir
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

DATA_FOLDERS = {"ufo_ide.samples": "samples", "ufo_ide.themes": "themes"}
PACKAGE, LINKED = Path("solvers_cy"), "_linked"
STAGE = Path("build/cython")  # copies of the sources, with their imports redirected
CHECKED = os.environ.get("UFO_CHECKED") == "1"  # bounds checks and AddressSanitizer
SANITIZER = ["-fsanitize=address", "-fno-omit-frame-pointer"] if CHECKED else []
OPTIMIZATION = ["-O1", "-g"] if CHECKED else ["-O2", "-ftree-vectorize", "-g0"]
# Most of Cython's output is glue. These save a quarter of GCC's time on it.
GCC_SAVINGS = [
    '-DCYTHON_SMALL_CODE=__attribute__((cold,optimize("O0")))',  # what runs once, at import
    *("-fno-ipa-icf", "-fno-ipa-sra", "-fno-partial-inlining", "-pipe"),
]
GCC_BY_FOLDER = {"dynamics": ["-fpeel-loops"]}  # its kernels have versions for fixed sizes
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
    "emit_code_comments": CHECKED,
}
IMPORT = re.compile(
    r"from solvers_cy\.(?P<folder>\w+)\.(?P<module>\w+) (?P<names>c?import (?:\([^)]*\)|.*))"
)


def is_linked(path: Path) -> bool:
    """A .pxd file without a .pyx file is a header, and stays by itself."""
    return path.with_suffix(".pyx").exists()


def redirected(path: Path) -> str:
    """The file's text for its place in the linked module. Each line keeps its number."""

    def replacement(found: re.Match[str]) -> str:
        if not is_linked(PACKAGE / found["folder"] / found["module"]):
            return found[0]
        if found["folder"] == path.parent.name and is_linked(path):
            return "pass" + "\n" * found[0].count("\n")
        return f"from solvers_cy.{found['folder']}.{LINKED} {found['names']}"

    return IMPORT.sub(replacement, path.read_text("utf-8"))


def includes(paths: Iterable[Path]) -> str:
    """Includes each file after those that it imports, unless they import it too."""
    waiting = set(paths)

    def lines(path: Path) -> Iterator[str]:
        if path in waiting:
            waiting.remove(path)
            for part in filter(Path.exists, (path.with_suffix(".pxd"), path)):
                for found in IMPORT.finditer(part.read_text("utf-8")):
                    yield from lines(PACKAGE / found["folder"] / (found["module"] + path.suffix))
            yield f'include "{path.name}"\n'

    return "".join(line for path in sorted(waiting) for line in lines(path))


def stage(folder: Path) -> None:
    sources = [*folder.glob("*.pyx"), *folder.glob("*.pxd")]
    texts = {path.name: redirected(path) for path in sources} | {"__init__.py": ""}
    for suffix in (".pyx", ".pxd"):
        texts[LINKED + suffix] = includes(filter(is_linked, folder.glob(f"*{suffix}")))
    (STAGE / folder).mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        copy = STAGE / folder / name
        if not copy.exists() or copy.read_text("utf-8") != text:  # else it would be built again
            copy.write_text(text, "utf-8")


def translate(extensions: list[Extension]) -> None:
    """Gives each extension its one C file."""
    for folder in folders():
        stage(folder)
    (STAGE / PACKAGE / "__init__.py").touch()
    gc.disable()  # it would take a third of Cython's time, and free little
    can_fork = sys.platform == "linux"  # a spawned process would run this script again
    if can_fork:
        multiprocessing.set_start_method("fork", force=True)
    sources = [Path(*each.name.split(".")).with_suffix(".pyx") for each in extensions]
    with chdir(STAGE):  # so that messages and tracebacks name the original files
        cythonize(
            list(map(str, sources)),
            compiler_directives=DIRECTIVES,
            quiet=True,
            nthreads=os.cpu_count() if can_fork else 0,
        )
    for extension, source in zip(extensions, sources, strict=True):
        extension.sources = [str(STAGE / source.with_suffix(".c"))]


class BuildLinked(build_ext):
    """Translates and compiles on every core, and only what changed."""

    def run(self) -> None:
        translate(self.extensions)
        if self.inplace:  # setuptools would look only at its own copies, which pip discards
            self.extensions = list(filter(self._is_stale, self.extensions))
        self.parallel = True
        super().run()

    def _is_stale(self, extension: Extension) -> bool:
        built, source = Path(self.get_ext_fullpath(extension.name)), Path(extension.sources[0])
        return not built.exists() or built.stat().st_mtime < source.stat().st_mtime

    def build_extension(self, extension: Extension) -> None:
        if "gcc" in Path(self.compiler.compiler_so[0]).name and not CHECKED:
            extension.extra_compile_args += GCC_SAVINGS
            extension.extra_compile_args += GCC_BY_FOLDER.get(extension.name.split(".")[1], [])
        super().build_extension(extension)


def folders() -> list[Path]:
    """The largest come first, so that no core is left with one at the end."""
    found = {each.parent for each in PACKAGE.glob("*/*.pyx")}
    return sorted(found, key=lambda each: -sum(path.stat().st_size for path in each.glob("*.pyx")))


def extension_of(folder: Path) -> Extension:
    return Extension(
        f"solvers_cy.{folder.name}.{LINKED}",
        sorted(each.as_posix() for each in folder.glob("*.pyx")),
        include_dirs=[numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
        extra_compile_args=[*OPTIMIZATION, "-fno-math-errno", *SANITIZER],
        extra_link_args=SANITIZER,
    )


setup(
    packages=[*find_packages(include=["ufo_ide*", "solvers*"]), *DATA_FOLDERS],
    package_dir=DATA_FOLDERS,
    package_data={"": ["*.for", "*.pyi", "*.tcss", "*.toml", "*.ufo", "py.typed"]}
    | {package: ["**/*"] for package in DATA_FOLDERS},
    include_package_data=False,
    ext_modules=list(map(extension_of, folders())),
    cmdclass={"build_ext": BuildLinked},
)
