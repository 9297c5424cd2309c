"""The part of the build that pyproject.toml cannot state: the Cython modules and the data."""

import gc
import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

DATA_FOLDERS = {"ufo_ide.samples": "samples", "ufo_ide.themes": "themes"}
LIBRARY = "_linked"  # each folder's modules are in one; `solvers_cy/linked.py` imports them
CHECKED = os.environ.get("UFO_CHECKED") == "1"  # bounds checks and AddressSanitizer
SANITIZER = ["-fsanitize=address", "-fno-omit-frame-pointer"] if CHECKED else []
OPTIMIZATION = ["-O1", "-g"] if CHECKED else ["-O2", "-ftree-vectorize", "-g0"]
# Most of Cython's output is glue. These save a quarter of GCC's time on it.
GCC_SAVINGS = [
    '-DCYTHON_SMALL_CODE=__attribute__((cold,optimize("O0")))',  # what runs once, at import
    *("-fno-ipa-icf", "-fno-ipa-sra", "-fno-partial-inlining", "-pipe"),
]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
}
# Cython makes millions of objects that live long, and collecting them takes a third of its time.
ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000


class BuildLinked(build_ext):
    """Translates and compiles on every core, and only what changed; then links each folder."""

    def run(self) -> None:
        # Asked now, since setuptools builds elsewhere what is to be in place, and then copies it.
        names = [each.name for each in self.extensions]
        self._paths = {name: Path(self.get_ext_fullpath(name)) for name in names}
        self._is_in_place = self.inplace
        super().run()

    def build_extensions(self) -> None:
        self._is_gcc = "gcc" in Path(self.compiler.compiler_so[0]).name
        modules = translated([source for each in self.extensions for source in each.sources])
        by_folder = {each.name: [] for each in self.extensions}
        for module in modules:
            by_folder[f"{module.name.rpartition('.')[0]}.{LIBRARY}"].append(module)
        stale = {name: each for name, each in by_folder.items() if self._is_stale(name, each)}
        if self._is_in_place:
            self.extensions = [each for each in self.extensions if each.name in stale]
        # The largest come first, so that no core is left with one at the end.
        waiting = sorted(
            (module for each in stale.values() for module in each),
            key=lambda module: -os.path.getsize(module.sources[0]),
        )
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = {module.name: pool.submit(self._compiled, module) for module in waiting}
        for name, each in stale.items():
            self.compiler.link_shared_object(
                [objects[module.name].result() for module in each],
                self.get_ext_fullpath(name),
                extra_postargs=SANITIZER,
            )

    def _is_stale(self, name: str, modules: list[Extension]) -> bool:
        return any(is_older(self._paths[name], Path(module.sources[0])) for module in modules)

    def _compiled(self, module: Extension) -> str:
        [built] = self.compiler.object_filenames(module.sources, output_dir=self.build_temp)
        if is_older(Path(built), Path(module.sources[0])):
            flags = [*OPTIMIZATION, "-fno-math-errno", *SANITIZER, *module.extra_compile_args]
            self.compiler.compile(
                module.sources,
                self.build_temp,
                [("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
                [numpy.get_include(), *module.include_dirs],
                extra_postargs=flags + GCC_SAVINGS * (self._is_gcc and not CHECKED),
            )
        return built


def is_older(built: Path, source: Path) -> bool:
    return not built.exists() or built.stat().st_mtime < source.stat().st_mtime


def translated(sources: list[str]) -> list[Extension]:
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    can_fork = sys.platform == "linux"  # a spawned process would run this script again
    if can_fork:
        multiprocessing.set_start_method("fork", force=True)
    return cythonize(
        [Extension(source.removesuffix(".pyx").replace("/", "."), [source]) for source in sources],
        compiler_directives=DIRECTIVES,
        quiet=True,
        nthreads=os.cpu_count() if can_fork else 0,
    )


def libraries() -> list[Extension]:
    folders = sorted(Path("solvers_cy").glob(os.environ.get("UFO_ONLY") or "*"))
    return [
        Extension(f"solvers_cy.{folder.name}.{LIBRARY}", [each.as_posix() for each in sources])
        for folder in folders
        if (sources := sorted(folder.glob("*.pyx")))
    ]


setup(
    packages=[*find_packages(include=["ufo_ide*", "solvers*"]), *DATA_FOLDERS],
    package_dir=DATA_FOLDERS,
    package_data={"": ["*.for", "*.pyi", "*.tcss", "*.toml", "*.ufo", "py.typed"]}
    | {package: ["**/*"] for package in DATA_FOLDERS},
    include_package_data=False,
    ext_modules=libraries(),
    cmdclass={"build_ext": BuildLinked},
)
