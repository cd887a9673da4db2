import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# With the flags and the compiler of build/, ccache has nearly every object already.
AS_BUILT = "--config-settings=cmake.define.TREADLIGHT_WERROR=ON"


def test_the_wheel_has_the_commands_and_a_typed_module(shell, try_program, tmp_path):
    shell(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    shell("env/bin/pip", "wheel", "--no-deps", AS_BUILT, ROOT, cwd=tmp_path, CXX="c++")
    shell("env/bin/pip", "install", *tmp_path.glob("treadlight-*.whl"), cwd=tmp_path)
    try_program(tmp_path / "env/bin/treadlight")
    assert "--scheduler" in shell("env/bin/treadlight-batch", "--help", cwd=tmp_path)
    assert "setup.bash" in shell("sh", "-c", "env/bin/treadlight-ros 2>&1; test $? = 2", cwd=tmp_path)

    manual = "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL))
    (tmp_path / "manual.py").write_text(manual)
    shell("env/bin/treadlight", "sim", "rover", "--out", "log", cwd=tmp_path)
    assert "ok" in shell("env/bin/python", "manual.py", cwd=tmp_path)
    (tmp_path / "wrong.py").write_text("import treadlight\ntreadlight.Odometer(3)  # type: ignore[arg-type]\n")
    mypy = [ROOT / ".ci/tool", "mypy", "--strict", "--python-executable=env/bin/python"]
    shell(*mypy, "manual.py", "wrong.py", cwd=tmp_path)


def test_pip_installs_from_a_git_url(shell, try_program, tmp_path):
    shell(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    shell("env/bin/pip", "install", AS_BUILT, f"git+{ROOT.as_uri()}", cwd=tmp_path, CXX="c++")
    try_program(tmp_path / "env/bin/treadlight")
    shell("env/bin/python", "-c", "import treadlight", cwd=tmp_path)
