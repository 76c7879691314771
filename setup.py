"""The repository's root is the package `matchproof`, which pyproject.toml cannot say without listing every folder."""

from setuptools import find_packages, setup

setup(package_dir={"matchproof": "."}, packages=["matchproof", *(f"matchproof.{name}" for name in find_packages())])
