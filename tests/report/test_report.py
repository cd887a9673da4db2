"""The report of a run, as Chromium shows it."""

import csv
import io
import json
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from browser import Browser
from PIL import Image

WHEELS = {"type": "wheels", "source": "wheels.csv"}
SECTIONS = ["verdict", "path", "speed", "error", "learnt", "health", "frames", "timing"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


def table(path, header, *columns):
    np.savetxt(path, np.column_stack(np.broadcast_arrays(*columns)), "%.6f", ",", header=header, comments="")


def run(treadlight, log, sensors, **more):
    rig = {"format": 1, "drive": {"type": "differential", "track_m": 0.5}, "sensors": sensors, **more}
    (log / "rig.yaml").write_text(json.dumps(rig))
    treadlight("run", log, "--rig", log / "rig.yaml", "--out", log / "out")
    return log / "out" / "report.html"


def straight(treadlight, log, truth=None, name="wheels", mount=None):
    """Ten seconds along x at 1 m/s, by the wheels. `truth` is rows of t, x, y and yaw."""
    t = np.arange(100, 110.001, 0.02)
    table(log / "wheels.csv", "t,left,right", t, t - 100, t - 100)
    if truth is None:
        return run(treadlight, log, {name: WHEELS})
    table(log / "truth.csv", "t,x,y,yaw", *np.transpose(truth))
    return run(treadlight, log, {name: WHEELS}, truth={"source": "truth.csv", "mount": mount})


def headline(page):
    return re.search("<h1>(.*)</h1>", page.read_text())[1]


def tip(browser):
    return dict(
        browser.each("#tip:not([hidden]) div:has(b)", "[node.children[1].textContent, node.lastChild.textContent]")
    )


def time_labels(browser, plot):
    return [float(text.split()[0]) for text in browser.each(f"#{plot} text.x")]


@pytest.fixture(scope="module")
def slipping(treadlight, tmp_path_factory):
    """Eight seconds at 0.3 m/s over a patterned floor. From 3 s to 5 s the wheels spin at 0.9 m/s."""
    log = tmp_path_factory.mktemp("slipping")
    (log / "frames").mkdir()
    blots = np.random.default_rng(1).integers(0, 256, (240, 40), dtype=np.uint8)
    floor = np.asarray(Image.fromarray(blots).resize((160, 960), Image.BICUBIC))
    for frame in range(161):  # 4 px of 3.75 mm for each
        Image.fromarray(floor[800 - 4 * frame :][:120]).save(log / "frames" / f"{10**11 + frame * 5 * 10**7}.pgm")
    t = np.arange(0, 8.001, 0.02)
    rims = 0.3 * t + 0.6 * np.clip(t - 3, 0, 2)
    table(log / "wheels.csv", "t,left,right", 100 + t, rims, rims)
    table(log / "chip.csv", "t,x,y,quality", 100 + t, 60, 0, 150)
    table(log / "truth.csv", "t,x,y,yaw", 100 + t, 0.3 * t, 0, 0)
    camera = {"type": "camera", "roles": ["ground"], "source": "frames"}
    camera["intrinsics"] = {"fx": 160, "fy": 160, "cx": 79.5, "cy": 59.5}
    camera["mount"] = {"xyz_m": [0, 0, 0.6], "rpy_deg": [0, 90, 0]}
    chip = {"type": "flow", "source": "chip.csv", "counts_per_m": 10000}
    return run(treadlight, log, {"down": camera, "wheels": WHEELS, "chip": chip}, truth="truth.csv")


def test_the_verdict_gives_the_error_whatever_frame_the_truth_is_in(treadlight, tmp_path):
    page = straight(treadlight, tmp_path, [(99, 7, 1.98, math.pi / 2), (111, 7, 14.22, math.pi / 2)])  # 1.02 m/s
    metres = [float(number) for number in re.findall(r"([\d.]+) m", headline(page))]
    assert headline(page).startswith("Ended 2")
    assert metres == pytest.approx([200, 10, 200], rel=0.1)


def test_a_truth_that_covers_part_of_the_run_is_judged_on_that_part(treadlight, tmp_path):
    page = straight(treadlight, tmp_path, [(104, 0, 0, 0), (108, 4.4, 0, 0)])
    error_mm, path_m = re.match(r"Ended (\d+) mm from the truth after ([\d.]+) m", headline(page)).groups()
    assert (float(error_mm), float(path_m)) == pytest.approx((400, 4), rel=0.04)


@pytest.mark.parametrize("mount", [None, {"xyz_m": [0.1, 0.2, 0]}])
def test_zeros_before_the_truths_first_fix_do_not_turn_it(treadlight, tmp_path, mount):
    truth = [(100, 0, 0, 0), (100.1, 0, 0, 0), (100.2, 3, 0.2, math.pi / 2), (110, 3, 10, math.pi / 2)]
    assert re.match(r"Ended \d mm from the truth", headline(straight(treadlight, tmp_path, truth, mount=mount)))


@pytest.mark.parametrize(("true_m", "grade"), [(10.05, "good"), (10.5, "caution"), (15, "bad")])
def test_the_grade_follows_the_error(treadlight, tmp_path, true_m, grade):
    page = straight(treadlight, tmp_path, [(100, 0, 0, 0), (110, true_m, 0, 0)])
    assert f'<section id="verdict" class="{grade}">' in page.read_text()


def test_without_truth_the_verdict_gives_the_bound_of_the_last_row(treadlight, tmp_path):
    page = straight(treadlight, tmp_path)
    end = np.genfromtxt(page.parent / "odometry.csv", delimiter=",", names=True)[-1]
    bound_m = 3 * np.linalg.eigvalsh([[end["var_x"], end["cov_xy"]], [end["cov_xy"], end["var_y"]]])[1] ** 0.5
    number, unit = re.match(r"Travelled 10 m. The end is known to within ([\d.]+) (m+) ", headline(page)).groups()
    assert float(number) / (1000 if unit == "mm" else 1) == pytest.approx(bound_m, rel=0.01)


def test_a_truth_on_another_clock_is_a_warning(treadlight, tmp_path):
    assert "truth: none of it lies within" in straight(treadlight, tmp_path, [(1, 0, 0, 0), (2, 1, 0, 0)]).read_text()


def test_the_page_has_every_part_with_the_verdict_first_and_loads_nothing(browser, slipping):
    browser.open(slipping)
    assert browser.each("section", "node.id") == SECTIONS
    assert not browser.errors
    assert [url for url in browser.requests if not url.startswith("data:")] == [slipping.as_uri()]
    drawn = browser.each("#path-plot [data-name]:has(*)", "node.dataset.name")
    assert drawn == ["slip", "3 sigma", "truth", "wheels alone", "Treadlight"]
    assert browser.each("#learnt figure svg", "node.ariaLabel")
    assert "odometer: cameras" in browser.each("#timing td")
    assert not re.search(
        "NaN|Infinity|undefined", "".join(browser.each("section", "node.innerHTML.replace(/base64.*?\"/g, '')"))
    )


def test_slip_is_marked_on_the_path_where_it_happened(browser, slipping):
    browser.open(slipping)
    slip, path = (
        browser.each(f'#path-plot [data-name="{name}"] path', "[node.getBBox().x, node.getBBox().width]")[0]
        for name in ("slip", "Treadlight")
    )
    assert (slip[0] - path[0]) / path[1] == pytest.approx(3 / 8, abs=0.04)
    assert slip[1] / path[1] == pytest.approx(2 / 8, abs=0.08)


def test_the_last_ellipse_is_three_sigma_of_the_last_row(browser, treadlight, tmp_path):
    page = straight(treadlight, tmp_path)
    end = np.genfromtxt(page.parent / "odometry.csv", delimiter=",", names=True)[-1]
    browser.open(page)
    px_per_m = browser.each('#path-plot [data-name="Treadlight"] path', "node.getBBox().width")[0] / end["x"]
    size_px = browser.each(
        "#path-plot ellipse", "[node.getBoundingClientRect().width, node.getBoundingClientRect().height]"
    )[0]
    assert np.array(size_px) / px_per_m == pytest.approx(6 * np.sqrt([end["var_x"], end["var_y"]]), rel=0.05)


def test_hover_shows_each_sensors_speed(browser, slipping):
    browser.open(slipping)
    browser.mouse("Moved", browser.place("#forward-speed .area", across=0.5))
    speeds = {name: float(text) for name, text in tip(browser).items()}
    expected = {"slip": 1, "truth": 0.3, "down": 0.3, "wheels": 0.9, "chip": 0.3, "Treadlight": 0.3}
    assert speeds == pytest.approx(expected, abs=0.03)
    assert len(browser.each("#path-plot .cursor circle")) == 3
    browser.mouse("Moved", browser.place("h1"))
    assert not tip(browser)


def test_a_drag_zooms_all_plots_over_time_and_a_double_click_undoes_it(browser, slipping):
    browser.open(slipping)
    whole = time_labels(browser, "x-error")
    browser.drag(browser.place("#forward-speed .area", 0.25), browser.place("#forward-speed .area", 0.5))
    for plot in ("forward-speed", "x-error", "health-plot"):
        labels = time_labels(browser, plot)
        assert (labels[0], labels[-1]) == pytest.approx((2, 4), abs=0.25)
    browser.drag(browser.place("#x-error .area", 0.75), browser.place("#x-error .area", 0.25), "shift")
    assert time_labels(browser, "x-error")[0] == pytest.approx(3, abs=0.25)
    browser.double_click(browser.place("#x-error .area"))
    assert time_labels(browser, "x-error") == whole


def test_the_path_zooms_to_a_box(browser, slipping):
    browser.open(slipping)
    length = lambda: browser.each('#path-plot [data-name="truth"] path', "node.getBBox().width")[0]  # noqa: E731
    before = length()
    browser.drag(browser.place("#path-plot .area", 0.4, 0.45), browser.place("#path-plot .area", 0.6, 0.55))
    assert length() / before == pytest.approx(5, rel=0.05)


def test_frames_show_the_picture_and_how_it_moved(browser, slipping):
    browser.open(slipping)
    sizes = (
        "Promise.all([...document.querySelectorAll('#frames image')].map(async (node) => {const image = new Image();"
    )
    sizes += "image.src = node.href.baseVal; await image.decode(); return [image.width, image.height];}))"
    assert browser.value(sizes) == [[160, 120]] * 6
    lines = browser.each("#frames figure:last-child path", "node.getAttribute('d')")[2]
    x0, y0, x1, y1 = np.array(re.findall(r"M(\S+) (\S+?)L(\S+) ([^M]+)", lines), float).T
    assert len(x0) > 5 and np.abs(x1 - x0).max() < 1 and (y1 - y0).min() > 3  # the floor moves down the picture


def test_the_path_saves_as_a_picture_that_stands_alone(browser, slipping):
    browser.open(slipping)
    picture = ElementTree.fromstring(browser.saved_by("#path .svg"))
    assert picture.tag == "{http://www.w3.org/2000/svg}svg"
    assert {"truth", "wheels alone", "start"} <= set(picture.itertext())


def test_a_phone_needs_no_sideways_scrolling(browser, slipping):
    browser.open(slipping, width=380)
    assert browser.value("document.documentElement.scrollWidth <= innerWidth")


def test_a_silence_shows_in_the_sensors_health(browser, treadlight, tmp_path):
    t = np.arange(100, 110, 0.02)
    table(tmp_path / "wheels.csv", "t,left,right", t, t - 100, t - 100)
    table(tmp_path / "gyro.csv", "t,gx,gy,gz", t[(t < 104) | (t > 106)], 0, 0, 0.001)
    browser.open(run(treadlight, tmp_path, {"wheels": WHEELS, "gyro": {"type": "imu", "source": "gyro.csv"}}))
    browser.mouse("Moved", browser.place("#health-plot .area", across=0.55))
    assert tip(browser)["gyro"] == "0 used, 0 dropped" and tip(browser)["status"] == "degraded"
    assert browser.each("#health tr:last-child td")[1] == "50.0 Hz"


@pytest.mark.parametrize("name", ["</script><img><b><!--\"'&amp;\\", '+SUM(A1),"ü"', "@a", "-b"])
def test_names_stay_text_in_the_page_and_in_csv(browser, treadlight, tmp_path, name):
    log = tmp_path / "<b>&lt;"
    log.mkdir()
    browser.open(straight(treadlight, log, name=name))
    assert not browser.errors and not browser.each("img, header span *")
    assert browser.each("header span") == [log.name] and browser.each("#health td")[0] == name
    browser.mouse("Moved", browser.place("#forward-speed .area"))
    assert name in tip(browser)
    rows = list(csv.reader(io.StringIO(browser.saved_by("#speed .csv"))))
    assert rows[0] == ["t (s)", name if name[0] == "<" else "'" + name, "Treadlight"]
    assert float(rows[50][1]) == pytest.approx(1)


def test_a_robot_that_never_moved_gets_finite_plots(browser, treadlight, tmp_path):
    table(tmp_path / "wheels.csv", "t,left,right", [100, 100.02, 100.04], 0, 0)
    browser.open(run(treadlight, tmp_path, {"wheels": WHEELS}))
    assert not browser.errors and browser.each("#path-plot path")
    assert not re.search("NaN|Infinity", "".join(browser.each("section", "node.innerHTML")))


@pytest.mark.unsanitized
def test_an_hour_stays_under_five_megabytes_and_keeps_its_totals(browser, treadlight, tmp_path):
    t = np.arange(0, 3600.01, 0.1)
    noise = np.random.default_rng(2).normal(size=(4, len(t)))
    turn = 0.2 * np.sin(t / 7)
    table(tmp_path / "wheels.csv", "t,left,right", 100 + t, t - turn / 4, t + turn / 4)
    table(tmp_path / "imu.csv", "t,gx,gy,gz", 100 + t, *0.002 * noise[:2], np.gradient(turn, t) + 0.002 * noise[2])
    table(tmp_path / "odometry.csv", "t,vx,vy,wz", 100 + t, 1 + 0.01 * noise[3], 0.01 * noise[0], np.gradient(turn, t))
    table(
        tmp_path / "truth.csv", "t,x,y,yaw", 100 + t, np.cumsum(np.cos(turn)) / 10, np.cumsum(np.sin(turn)) / 10, turn
    )
    others = {kind: {"type": kind, "source": f"{kind}.csv"} for kind in ("imu", "odometry")}
    page = run(treadlight, tmp_path, {"wheels": WHEELS, **others}, truth="truth.csv")
    assert page.stat().st_size < 2_500_000  # the other half is for frames, which do not grow with the log
    browser.open(page)
    assert not browser.errors
    assert browser.each("#verdict dd")[:2] == ["3.6 km", "in 60 min"]
