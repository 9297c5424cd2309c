"""The part of the build that pyproject.toml cannot state: the Cython modules and the data."""

import multiprocessing
import os
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

DATA_FOLDERS = {"ufo_ide.samples": "samples", "ufo_ide.themes": "themes"}
CHECKED = os.environ.get("UFO_CHECKED") == "1"  # bounds checks and AddressSanitizer
SANITIZER = ["-fsanitize=address", "-fno-omit-frame-pointer"] if CHECKED else []
OPTIMIZATION = ["-O1", "-g"] if CHECKED else ["-O2", "-ftree-vectorize", "-g0"]


class BuildChanged(build_ext):
    """Compile on every core; in a checkout, only what changed."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def run(self) -> None:
        if self.inplace:
            self.extensions = [each for each in self.extensions if self._is_stale(each)]
        super().run()

    def _is_stale(self, extension: Extension) -> bool:
        built = Path(self.get_ext_fullpath(extension.name))
        source = Path(extension.sources[0])
        return not built.exists() or built.stat().st_mtime < source.stat().st_mtime


def extensions() -> list[Extension]:
    sources = Path("solvers_cy", os.environ.get("UFO_ONLY", "")).rglob("*.pyx")
    return cythonize(
        [
            Extension(
                ".".join(source.with_suffix("").parts),
                [source.as_posix()],
                include_dirs=[numpy.get_include()],
                define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
                extra_compile_args=[*OPTIMIZATION, "-fno-math-errno", *SANITIZER],
                extra_link_args=SANITIZER,
            )
            for source in sorted(sources)
        ],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "cpow": True,
            "auto_pickle": False,
            "binding": False,
        },
        quiet=True,
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
    )


setup(
    packages=[*find_packages(include=["ufo_ide*", "solvers*"]), *DATA_FOLDERS],
    package_dir=DATA_FOLDERS,
    package_data={"": ["*.for", "*.pyi", "*.tcss", "*.toml", "*.ufo", "py.typed"]}
    | {package: ["**/*"] for package in DATA_FOLDERS},
    include_package_data=False,
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildChanged},
)
