"""Builds the core twice over from one set of objects: as a Python module, and into `walksat`."""

import os
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor

from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import LinkError

BUILD = "walksat_plugin/_native/build.py"


class BuildInParallel(build_ext):
    """setuptools compiles the files of one module one after another."""

    def build_extensions(self):
        compile_files = self.compiler.compile

        def compile_each(sources, *arguments, **keywords):
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                jobs = [pool.submit(compile_files, [s], *arguments, **keywords) for s in sources]
                return [name for job in jobs for name in job.result()]

        self.compiler.compile = compile_each
        super().build_extensions()


class BuildProgram(Distribution().get_command_class("build_scripts")):
    """The wheel's script is a native program, so that the command starts in a millisecond."""

    def run(self):
        self.run_command("build_ext")
        extensions = self.get_finalized_command("build_ext")
        compiler, folder = extensions.compiler, extensions.build_temp
        recipe = runpy.run_path(BUILD)
        core = compiler.object_filenames(recipe["CORE"], output_dir=folder)
        has_core = all(map(os.path.exists, core))  # an up-to-date module is not compiled again
        objects = compiler.compile(
            self.scripts if has_core else self.scripts + recipe["CORE"],
            output_dir=folder,
            macros=[("WS_VERSION", f'"{self.distribution.get_version()}"')],
            include_dirs=["csrc"],
            extra_postargs=recipe["FLAGS"],
        )
        if has_core:
            objects += core
        flags = [*recipe["LINK_FLAGS"], *os.environ.get("LDFLAGS", "").split()]

        def link(*more):
            compiler.force = True
            compiler.link_executable(
                objects, "walksat", self.build_dir, ["m"], extra_postargs=[*flags, *more]
            )

        if sys.platform != "linux":
            link()
            return
        try:  # loading shared libraries would take a third of a short run
            link("-static")
        except LinkError:
            link()


setup(
    cffi_modules=[f"{BUILD}:builder"],
    scripts=runpy.run_path(BUILD)["PROGRAM"],
    cmdclass={"build_ext": BuildInParallel, "build_scripts": BuildProgram},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
