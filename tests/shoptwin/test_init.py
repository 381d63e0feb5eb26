"""The front door: the public names, their docstrings, and files of the user's that hide them."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import shoptwin

FUNCTIONS = [name for name in shoptwin.__all__ if name.islower()]
BUILDER_METHODS = [name for name in dir(shoptwin.Builder) if name.startswith("add_")]


def undescribed_arguments(function, docstring):
    described = set(re.findall(r"^ +(\w+): \S", docstring, re.MULTILINE))
    return set(inspect.signature(function).parameters) - described - {"self"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_describes_its_arguments_and_errors(name):
    function = getattr(shoptwin, name)
    assert not undescribed_arguments(function, inspect.getdoc(function))
    assert "Raises:" in inspect.getdoc(function)


@pytest.mark.parametrize("name", BUILDER_METHODS)
def test_each_builder_method_describes_its_arguments(name):
    method = getattr(shoptwin.Builder, name)
    assert not undescribed_arguments(method, inspect.getdoc(method))


def test_the_builder_describes_its_settings():
    assert not undescribed_arguments(shoptwin.Builder, inspect.getdoc(shoptwin.Builder))


def run_script(folder, name, text):
    """Run a user's script, with Shoptwin behind its folder on the path, as when installed."""
    (folder / name).write_text(text)
    environment = {**os.environ, "PYTHONPATH": str(Path(shoptwin.__file__).parents[1])}
    command = [sys.executable, name]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("package", ["optimizer", "twin", "scenarios"])
def test_a_users_file_with_one_of_our_names_is_named_and_not_run(tmp_path, package):
    (tmp_path / f"{package}.py").write_text("print('the user file ran')")
    done = run_script(tmp_path, "mine.py", "import shoptwin\nshoptwin.bundled_plant()")
    assert f"{tmp_path / package}.py hides" in done.stderr
    assert "Rename" in done.stderr
    assert done.stdout == ""


def test_a_script_that_has_one_of_our_names_is_told_so(tmp_path):
    done = run_script(tmp_path, "twin.py", "from shoptwin import Builder")
    assert f"{tmp_path / 'twin.py'} hides" in done.stderr


def test_a_file_that_hides_nothing_in_use_does_no_harm(tmp_path):
    (tmp_path / "dashboards.py").write_text("MINE = 7")
    script = "import dashboards, shoptwin\nprint(dashboards.MINE, shoptwin.Plan())"
    assert run_script(tmp_path, "mine.py", script).stdout == "7 <Plan of 0 operations>\n"


def test_a_folder_of_data_with_one_of_our_names_does_no_harm(tmp_path):
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "mine.py").write_text("import shoptwin\nprint(shoptwin.generate('mixed').keys())")
    # With no PYTHONPATH, an editable install is found only after such folders.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [sys.executable, "mine.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "machines" in done.stdout
