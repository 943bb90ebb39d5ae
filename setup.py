from setuptools import setup

setup(
    cffi_modules=["walksat_plugin/_native/build.py:builder"],
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
