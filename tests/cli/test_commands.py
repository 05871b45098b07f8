"""The command line itself, and the commands that treat one system or show a file."""

import re
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from bank_tools import PARAMETERS, rows_of, summary, write_job

SYSTEM = ["--model", "seob", "--m1", "1e6", "--m2", "10", "--q1", "-0.5"]
SOLAR_MASS_S = 4.925490947641267e-6


def reference(program, name):
    path = program.root / "tests" / "reference" / name
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


@pytest.fixture(scope="module")
def bank(module_emribank):
    module_emribank("generate", write_job(module_emribank), "-o", "bank.h5")
    return module_emribank.folder / "bank.h5"


def test_every_command_has_help_with_an_example(emribank):
    listed = emribank("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  (\S+)", listed, re.MULTILINE)
    assert {"generate", "info", "merge", "inspiral", "flux"} <= set(commands)
    for name in commands:
        text = emribank(name, "--help").stdout
        assert f"emribank {name}" in text.split("Example:")[1]
        assert text == emribank("help", name).stdout


@pytest.mark.parametrize(
    "words, message",
    [
        ([], "a command must follow"),
        (["generat"], "emribank generate"),
        (["info"], "missing"),
        (["info", "nothing.h5"], "No such file"),
        (["inspiral", *SYSTEM[:-2]], "--q1 is missing"),
        (["inspiral", *SYSTEM[:-1]], "--q1 needs a value"),
        (["inspiral", *SYSTEM, "--m1=2e6"], "twice"),
        (["inspiral", *SYSTEM, "--q2", "1.5"], "q2"),
        (["inspiral", *SYSTEM, "--duration", "1", "yr"], "quotes"),
        (["inspiral", *SYSTEM, "--duration", "1 parsec"], "--duration"),
        (["inspiral", *SYSTEM, "--samples", "1"], "--samples"),
        (["inspiral", *SYSTEM, "--f-min", "1"], "inspiral"),
        (["inspiral", *SYSTEM, "--convention", "primary"], "--convention"),
        (["inspiral", "--row", "1"], "--bank is missing"),
        (["flux", "--model", "oeb", "--q1", "0", "--v", "0.1"], "--model"),
        (["flux", "--model", "eob", "--q1", "0", "--v", "0.1,0.9"], "0.9"),
    ],
)
def test_bad_usage(emribank, words, message):
    result = emribank(*words, status=2)
    assert result.stdout == ""
    assert message in result.stderr.splitlines()[-1]


def test_one_system_is_printed_once_under_a_launcher(emribank):
    words = ["inspiral", *SYSTEM, "--samples", 3]
    alone = emribank(*words).stdout
    assert emribank(*words, ranks=3).stdout == alone
    assert emribank(*words, ranks=2, env={"EMRIBANK_EVERY_RANK": "1"}).stdout.count("f_gw") == 2


def test_failure_to_print_is_a_failure(emribank):
    with open("/dev/full", "w") as full:
        result = subprocess.run(
            emribank.command("inspiral", *SYSTEM), stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert result.returncode == 1 and "standard output" in result.stderr


@pytest.mark.parametrize("words", [["calibrate"], ["waveform", *SYSTEM, "--duration=1h", "--dt=9"]])
def test_text_that_cannot_be_written_leaves_only_the_old_file(emribank, words):
    (emribank.folder / "a.csv").write_text("old")
    limited = ("bash", "-c", 'ulimit -f 0 && exec "$@"', "bash")
    result = emribank(*words, "-o", "a.csv", "--force", prefix=limited, status=1)
    assert "cannot write a.csv: File too large" in result.stderr
    assert {path.name: path.read_text() for path in emribank.folder.iterdir()} == {"a.csv": "old"}


def test_flux_matches_the_reference(emribank):
    for row in reference(emribank, "model_fluxes.csv")[::17]:
        words = [f"--{key}={row[key]}" for key in ("model", "nu", "q1", "q2", "v")]
        table = emribank.table("flux", *words)
        assert list(table) == ["v", "infinity", "horizon"]
        accuracy = 1e-7 if "teukolsky" in row["model"] else 1e-10
        for key in table:
            assert table[key][0] == pytest.approx(row[key], abs=accuracy * abs(row["infinity"]))


def test_inspiral_matches_the_reference(emribank):
    for row in reference(emribank, "model_inspirals.csv")[::7]:
        words = [f"--{key}={row[key]}" for key in ("model", "m1", "m2", "q1", "q2")]
        if 0 < row["f_max"] < np.inf:
            words.append(f"--f-max={row['f_max']}")
        table = emribank.table("inspiral", *words, f"--duration={row['years']} yr", "--samples=2")
        assert (table["t"][0], table["phase"][0]) == (0, 0)
        assert table["phase"][1] == pytest.approx(row["phase"], abs=0.01)
        assert table["f_gw"] == pytest.approx([row["f_lower"], row["f_final"]], rel=1e-7)


def test_inspiral_columns_agree_with_each_other(emribank):
    table = emribank.table("inspiral", "--model=eob", "--m1=1e6", "--m2=10", "--q1=0")
    assert list(table) == ["t", "f_gw", "phase", "v", "r", "amplitude"]
    np.testing.assert_allclose(np.diff(table["t"]), 31558149.763545603 / 999)
    np.testing.assert_allclose(table["v"] ** 3, np.pi * 1000010 * SOLAR_MASS_S * table["f_gw"])
    np.testing.assert_allclose(table["r"], table["v"] ** -2)
    assert table["r"][-1] == pytest.approx(6)
    rate = np.gradient(table["phase"], table["t"])[1:900]
    np.testing.assert_allclose(rate, 2 * np.pi * table["f_gw"][1:900], rtol=1e-5)
    newtonian = 8 * np.sqrt(np.pi / 5) * table["v"] ** 2
    np.testing.assert_allclose(table["amplitude"], newtonian, rtol=0.2)


def test_row_of_a_bank_is_the_same_system(emribank, bank):
    rows = rows_of(bank)
    keys = ("m1", "m2", "q1", "q2")
    words = [f"--{k}={rows[name][77]}" for k, name in zip(keys, PARAMETERS, strict=True)]
    for change in ([], ["--duration", "1 month"], ["--horizon", "off"]):
        stored = emribank.table("inspiral", "--bank", bank, "--row", 77, *change)
        direct = emribank.table("inspiral", "--model=seob", *words, *change)
        np.testing.assert_allclose(stored["phase"], direct["phase"], rtol=0, atol=2e-4)
    assert "120 rows" in emribank("inspiral", "--bank", bank, "--row", 120, status=2).stderr


def test_options_take_the_values_of_job_files(emribank):
    band = ["--duration", "none", "--f-min", "3 mHz", "--f-max", "none", "--samples", 2]
    table = emribank.table("inspiral", *SYSTEM, *band)
    assert table["f_gw"][0] == pytest.approx(3e-3) and table["r"][1] == pytest.approx(7.55, 0.01)
    snrs = [emribank("snr", *SYSTEM, "--noise-years", y).stdout for y in ("0.5", "6 months", "1")]
    assert snrs[0] == snrs[1] != snrs[2]


SCAN = ["dephase", "job.ini", "--set=dephase.times=1 d"]
COVER = ["generate", "job.ini", "--set=bank.placement=cover"]


@pytest.mark.parametrize(
    "words",
    [
        ["inject", *SYSTEM, "--noise", "psd.txt", "-o", "psd.txt"],
        ["waveform", *SYSTEM, "--dt=10", "--calibration", "fit.csv", "-o", "./fit.csv"],
        ["waveform", *SYSTEM[2:], "--dt=10", "--model=eob(calibration=fit.csv)", "-o", "fit.csv"],
        ["generate", "job.ini", "--set=bank.calibration=fit.csv", "-o", "fit.csv"],
        [*COVER, "--set=bank.noise=psd.txt", "-o", "psd.txt"],
        [*SCAN, "--set=dephase.noise=psd.txt", "-o", "psd.txt"],
        [*SCAN, "--set=dephase.reference=eob(calibration=fit.csv)", "-o", "fit.csv"],
        [*SCAN, "--set=dephase.models=seob, eob(calibration=fit.csv)", "-o", "fit.csv"],
    ],
)
def test_no_input_is_replaced_even_by_force(emribank, words):
    write_job(emribank, m1=1e6, m2=10, q1=0, q2=0, inspiral="duration = 1 d")
    inputs = {"psd.txt": "1e-5 1e-40\n1 1e-40\n", "fit.csv": "2,2,1,9,-3,0.5\n"}
    for name, text in inputs.items():
        (emribank.folder / name).write_text(text)
    assert "is also an input" in emribank(*words, "--force", status=2).stderr
    assert {name: (emribank.folder / name).read_text() for name in inputs} == inputs


@pytest.mark.parametrize("text", ["3:7", ":2", "118:", "-3:", "100:999", ":"])
def test_info_rows_read_back_exactly(emribank, bank, text):
    part = slice(*(int(end) if end else None for end in text.split(":")))
    table, rows = emribank.table("info", bank, "--rows", text, "--series"), rows_of(bank)
    for name in (*PARAMETERS, "f_lower", "total_phase", "template_hash", "flags"):
        np.testing.assert_array_equal(table[name], rows[name][part])
    for name in ("inspiral/phase", "inspiral/amplitude"):
        np.testing.assert_array_equal(table[f"{name}[2]"], rows[name][part, 2])


@pytest.mark.parametrize("text", ["7:3", "120:130", "a:b", "1:2:3", "", "-"])
def test_info_refuses_bad_rows(emribank, bank, text):
    assert "--rows" in emribank("info", bank, f"--rows={text}", status=2).stderr


def test_info_summary(emribank, bank):
    text = emribank("info", bank, "--check", ranks=3).stdout
    assert text == emribank("info", bank).stdout
    assert "120 templates" in text and "model = seob" in text
    facts = summary(emribank, bank)
    assert (facts["kind"], facts["model"], facts["rows"]) == ("bank", "seob", 120)
    assert facts["datasets"]["mass2"]["range"] == [5, 30]
    with h5py.File(bank) as file:
        total = sum(map(int, file["integrity/row_checksum"])) % 2**64
    assert int(facts["checksum"], 16) == total


def test_users_additions_and_names_stay_harmless(emribank, bank):
    name = 'a "b" \\ é\t.h5'
    shutil.copy(bank, emribank.folder / name)
    with h5py.File(emribank.folder / name, "r+") as file:
        file.attrs["note"] = "of variable length"
        file.attrs["raw"] = np.bytes_(b'\xff"\x1b')
        file["mine/snr"] = np.arange(3)
    facts = summary(emribank, name)
    assert facts["checked"] and facts["file"] == name
    assert facts["attributes"]["raw"] == 'ÿ"\x1b'
    assert "\x1b" not in emribank("info", name).stdout


def test_bank_of_format_1_still_opens(emribank):
    old = emribank.root / "tests" / "formats" / "bank-1.h5"
    facts = summary(emribank, old)
    assert (facts["format_version"], facts["rows"], facts["checked"]) == (1, 4, True)
    with h5py.File(old) as file:
        (emribank.folder / "job.ini").write_bytes(file.attrs["job"])
    emribank("generate", "job.ini", "-o", "new.h5")
    stored, fresh = (emribank.table("inspiral", "--bank", f, "--row", 3) for f in (old, "new.h5"))
    np.testing.assert_allclose(stored["phase"], fresh["phase"], rtol=0, atol=2e-4)
    emribank("merge", "-o", "both.h5", old, "new.h5")
    assert summary(emribank, "both.h5")["rows"] == 4
