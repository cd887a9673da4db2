import os
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# A circle of 5 m, for one radian.
ARC = "x 4.21 m, y 2.30 m, slip 0.0\n"


@pytest.fixture(scope="module")
def deb(shell, program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    shell("cpack", "-B", folder, cwd=program.parent)
    (package,) = folder.glob("*.deb")
    return package


@pytest.fixture(scope="module")
def prefix(shell, deb):
    shell("dpkg-deb", "--extract", deb, "root", cwd=deb.parent)
    return deb.parent / "root/usr"


def build_and_run_example(shell, folder, *options):
    shell("cmake", "-S", ".", "-B", "build", "-G", "Ninja", *options, cwd=folder)
    shell("cmake", "--build", "build", "--parallel", os.cpu_count(), cwd=folder)
    return shell("build/drive_an_arc", cwd=folder)


def test_the_debs_program_works(prefix, try_program):
    try_program(prefix / "bin/treadlight")


def test_the_deb_names_its_libraries_and_holds_nothing_else(shell, deb, prefix):
    assert "libyaml-cpp" in shell("dpkg-deb", "--field", deb, "Depends", cwd=prefix)
    assert [path.name for path in (prefix / "bin").iterdir()] == ["treadlight"]
    assert sorted(path.name for path in prefix.iterdir()) == ["bin", "include", "lib", "share"]


def test_the_readmes_commands_work(shell, prefix, tmp_path):
    """All but `./dev` and `live`, which other tests run, and those that install."""
    shell(prefix / "bin/treadlight", "sim", "lunar-rover", "--out", "SIMULATED", cwd=tmp_path)
    (tmp_path / "LOG").mkdir()
    for name in ("imu.csv", "wheels.csv"):
        shutil.copy(tmp_path / "SIMULATED" / name, tmp_path / "LOG")
    (tmp_path / "build").symlink_to(prefix / "bin")
    commands = re.findall(r"^    (build/treadlight (?!live).*)", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert len(commands) >= 3
    for command in commands:
        # A guessed rig may well be at fault.
        shell("sh", "-c", f"{command}\ntest $? -le {int(' check ' in command)}", cwd=tmp_path)
    assert (tmp_path / "results/report.html").is_file()


def test_the_man_page_has_every_command_and_no_fault(shell, prefix):
    page = prefix / "share/man/man1/treadlight.1"
    assert shell("sh", "-c", 'groff -man -ww -z "$0" 2>&1', page, cwd=prefix) == ""
    text = shell("groff", "-man", "-Tascii", "-P-cbou", page, cwd=prefix)
    commands = re.findall(r"^  (\w+) ", shell("bin/treadlight", "--help", cwd=prefix), re.MULTILINE)
    assert "run" in commands and all(f"\n   {command}" in text for command in commands)
    assert "run LOG --out DIR" in text


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("c", ["check", "calibrate"]), ("run --b", ["--backend"]), ("run x --backend c", ["cpu", "cuda"]), ("run l", [])],
)
def test_bash_completes_commands_options_and_choices(shell, prefix, typed, offered):
    script = """source share/bash-completion/completions/treadlight
        COMP_WORDS=("$0" "$@") COMP_CWORD=$#
        _treadlight "$0" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}" """
    assert shell("bash", "-c", script, "treadlight", *typed.split(), cwd=prefix).split() == offered


def test_public_headers_include_only_each_other_and_the_standard_library(prefix):
    texts = [header.read_text() for header in (prefix / "include/treadlight").iterdir()]
    included = re.findall(r"#include (.*)", "".join(texts))
    assert included and all(re.fullmatch(r'<[a-z_]+>|"treadlight/\w+\.h"', name) for name in included)


def test_the_example_builds_against_the_installed_package(shell, prefix, tmp_path):
    shutil.copytree(prefix / "share/doc/treadlight/examples", tmp_path, dirs_exist_ok=True)
    assert build_and_run_example(shell, tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}") == ARC


def test_the_example_builds_with_fetchcontent_and_clang(shell, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    commit = shell("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    fetch = f"""include(FetchContent)
        FetchContent_Declare(treadlight GIT_REPOSITORY "{ROOT.as_uri()}" GIT_TAG {commit})
        FetchContent_MakeAvailable(treadlight)
        """
    project = tmp_path / "CMakeLists.txt"
    project.write_text(project.read_text().replace("if(NOT TARGET", fetch + "if(NOT TARGET"))
    # Unoptimised and without nvcc, to save time.
    options = ["-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CUDA_COMPILER=NOTFOUND", "-DTREADLIGHT_WERROR=ON"]
    assert build_and_run_example(shell, tmp_path, "-DCMAKE_CXX_COMPILER=clang++", *options) == ARC
