"""Builds the core twice over from one set of objects: as a Python module, and into `walksat`."""

import os
import runpy
import sys

from setuptools import Distribution, setup
from setuptools.errors import LinkError

BUILD = "walksat_plugin/_native/build.py"


class BuildProgram(Distribution().get_command_class("build_scripts")):
    """The wheel's script is a native program, so that the command starts in a millisecond."""

    def run(self):
        self.run_command("build_ext")
        extensions = self.get_finalized_command("build_ext")
        compiler, folder, recipe = extensions.compiler, extensions.build_temp, runpy.run_path(BUILD)
        core = compiler.object_filenames(recipe["CORE"], output_dir=folder)
        has_core = all(map(os.path.exists, core))  # an up-to-date module is not compiled again
        objects = compiler.compile(
            self.scripts if has_core else self.scripts + recipe["CORE"],
            output_dir=folder,
            macros=[("WS_VERSION", f'"{self.distribution.get_version()}"')],
            include_dirs=["csrc"],
            extra_postargs=recipe["FLAGS"],
        )
        objects += core if has_core else []
        flags = ["-pthread", *os.environ.get("LDFLAGS", "").split()]

        def link(*more):
            compiler.force = True
            compiler.link_executable(
                objects, "walksat", self.build_dir, ["m"], extra_postargs=[*flags, *more]
            )

        try:  # loading shared libraries would take a third of a short run
            link(*["-static"] * (sys.platform == "linux"))
        except LinkError:
            link()


setup(
    cffi_modules=[f"{BUILD}:builder"],
    scripts=runpy.run_path(BUILD)["PROGRAM"],
    cmdclass={"build_scripts": BuildProgram},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
