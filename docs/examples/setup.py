from Cython.Build import cythonize
from setuptools import setup

import bitgrove

setup(ext_modules=cythonize("climb.pyx", include_path=[bitgrove.get_include()], language_level=3))
