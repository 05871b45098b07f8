"""inject and search, against a plain full-length filter in NumPy, the match, and statistics."""

import signal
import time

import h5py
import numpy as np
import pytest
from scipy import signal as spectral
from scipy import stats

DAYS = ["--duration", "14 d"]
SIGNAL = ["--model", "eob", "--m1", "1.0003e6", "--m2", "10.004", "--q1", "0.5", *DAYS]
NOISE = ["--noise", "lisa-scird"]
SKY = ["--sky-theta", "1.2", "--sky-phi", "4"]
TILT = ["--inclination", "1", "--polarization", "0.5", "--phase", "2"]


def scird(f):
    acceleration = 5.76e-48 * (1 + (4e-4 / f) ** 2) / (2 * np.pi * f) ** 4
    return 10 / 3 * (acceleration + 3.6e-41) * (1 + (f / 0.025) ** 2)


def make_bank(emribank, name, m1, m2, q1="0.5", inspiral="duration = 14 d", model="eob"):
    (emribank.folder / "job.ini").write_text(
        f"[bank]\nmodel = {model}\n[space]\nm1 = {m1}\nm2 = {m2}\nq1 = {q1}\n"
        f"[inspiral]\n{inspiral}\n"
    )
    emribank("generate", "job.ini", "-o", name)
    return emribank.folder / name


def read(path):
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        arrays = {name: file[name][:] for name in names if isinstance(file[name], h5py.Dataset)}
        return arrays | dict(file.attrs)


def inject(emribank, *args, name="data.h5"):
    emribank("inject", *args, "-o", name, "--force")
    return read(emribank.folder / name)


def search(emribank, bank, *args, data="data.h5", **options):
    done = emribank("search", bank, data, *args, "-o", "found.h5", "--force", **options)
    return read(emribank.folder / "found.h5") | {"out": done.stdout, "err": done.stderr}


@pytest.fixture(scope="module")
def bank(module_emribank):
    """The signal lies between the rows."""
    return make_bank(module_emribank, "bank.h5", "linspace(0.999e6, 1.001e6, 5)", "9.99, 10, 10.01")


@pytest.fixture(scope="module")
def data(module_emribank):
    inject(module_emribank, *SIGNAL, *NOISE, "--snr", "20", "--seed", "3")
    return module_emribank.folder / "data.h5"


def plain_filter(emribank, bank, row, strain, dt):
    """|SNR| for the waveform command's template, starting at steps of dt / 4."""
    df = 1 / (len(strain) * dt)
    emribank("waveform", "--bank", bank, "--row", row, "--df", df, "-o", "h.h5", "--force")
    spectrum = read(emribank.folder / "h.h5")
    h, psd = spectrum["h_plus"][1:], scird(spectrum["f"][1:])
    product = dt * np.fft.rfft(strain)[1 : len(h) + 1] * h.conj() / psd
    norm = np.sqrt(np.sum(abs(h) ** 2 / psd) / (4 * df))
    return abs(np.fft.ifft(product, 4 * len(strain), norm="forward")) / norm


@pytest.mark.parametrize("snr", [0, 20])
def test_every_row_equals_a_full_length_filter(emribank, bank, snr):
    made = inject(emribank, *SIGNAL, *NOISE, "--snr", snr, "--seed", "5")
    # Data that are nearly zero at their ends do not feel the search's own taper.
    strain = made["strain"] * spectral.windows.tukey(len(made["strain"]), 0.15) ** 2
    with h5py.File(emribank.folder / "own.h5", "w") as file:
        file["strain"] = strain
        file["strain"].attrs["delta_t"] = dt = made["delta_t"]
    found, templates = search(emribank, bank, *NOISE, data="own.h5"), read(bank)
    for row in range(len(found["snr"])):
        series = plain_filter(emribank, bank, row, strain, dt)
        assert found["snr"][row] == pytest.approx(series.max(), rel=2e-4)
        start = found["end_time"][row] - templates["template_duration"][row]
        lag = (start - series.argmax() * dt / 4 + 10) % (len(strain) * dt)
        assert lag == pytest.approx(10, abs=5)


def test_a_signal_between_templates_gives_what_its_fitting_factor_predicts(emribank, bank):
    templates = read(bank)
    matches = [
        emribank.table("match", *SIGNAL, *NOISE, "--against", f"m1={m1},m2={m2}")
        for m1, m2 in zip(templates["mass1"], templates["mass2"], strict=True)
    ]
    match = np.array([m["match"][0] for m in matches])
    best, predicted = match.argmax(), 20 * match.max()
    assert 0.8 < match.max() < 0.99

    made = inject(emribank, *SIGNAL, *NOISE, "--snr", "20", "--noiseless")
    assert made["distance"] == pytest.approx(matches[0]["snr_a"][0] / 20, rel=1e-6)
    found = search(emribank, bank)
    np.testing.assert_allclose(found["snr"], 20 * match, atol=0.15)
    shift = found["end_time"][best] - made["end_time"]
    assert shift == pytest.approx(matches[best]["time_shift"][0], abs=20)
    assert found["out"].splitlines()[1].startswith(f"{best},")

    # In noise, the best phase and time each add 1 to the square of the mean SNR.
    snrs = []
    for seed in range(25):
        inject(emribank, *SIGNAL, *NOISE, "--snr", "20", "--seed", seed)
        snrs.append(search(emribank, bank)["snr"][best])
    assert np.mean(snrs) == pytest.approx(np.sqrt(predicted**2 + 2), abs=3 / np.sqrt(25))
    assert 0.6 < np.std(snrs, ddof=1) < 1.45


@pytest.mark.parametrize(("options", "share"), [([], 1), (SKY, 0.3)])
def test_noise_is_gaussian_with_the_curves_density(emribank, options, share):
    made = inject(emribank, *SIGNAL, *NOISE, "--snr", "0", "--length", "60 d", *options)
    with h5py.File(emribank.folder / "data.h5") as file:
        dt = file["strain"].attrs["delta_t"]
    f = np.fft.rfftfreq(len(made["strain"]), dt)[1:-1]
    white = [
        (np.fft.rfft(made[name])[1:-1] / np.sqrt(share * scird(f) * len(f) / (2 * dt)))[f > 1e-4]
        for name in ("strain", "strain_II")
        if name in made
    ]
    assert len(white) == 1 + bool(options)
    for part in np.array_split(np.concatenate(white), 4):
        assert stats.kstest(part.view(float), "norm").pvalue > 1e-3
    assert options == [] or abs(np.corrcoef(white[0].real, white[1].real)[0, 1]) < 0.012


def test_a_seed_fixes_the_noise(emribank):
    runs = [inject(emribank, *SIGNAL, "--seed", seed)["strain"] for seed in (0, 0, 4356)]
    assert np.array_equal(runs[0], runs[1])
    assert not np.array_equal(runs[0], runs[2])


@pytest.mark.parametrize("duration", ["14 d", pytest.param("1 yr", marks=pytest.mark.unsanitized)])
def test_a_sky_position_recovers_the_modulated_signal(emribank, duration):
    exact = make_bank(emribank, "exact.h5", "1e6", "10", inspiral=f"duration = {duration}")
    system = ["--bank", exact, "--row", "0", *SKY, *TILT]
    made = inject(emribank, *system, *NOISE, "--snr", "20", "--noiseless", "--dt", "50")
    f = np.fft.rfftfreq(len(made["strain"]), 50)[1:]
    snr2 = [
        4 * np.sum(abs(np.fft.rfft(made[name])[1:]) ** 2 / (0.3 * scird(f))) * 50 / (2 * len(f))
        for name in ("strain", "strain_II")
    ]
    assert np.sqrt(sum(snr2)) == pytest.approx(20, rel=2e-3)
    found = search(emribank, exact, *SKY)
    assert found["snr"][0] == pytest.approx(20, rel=6e-3)
    assert found["end_time"][0] == pytest.approx(made["end_time"], abs=20)
    alone = search(emribank, exact, *SKY, "--dataset", "strain")
    assert alone["snr"][0] == pytest.approx(np.sqrt(snr2[0]), rel=6e-3)
    assert "--sky-theta" in search(emribank, exact)["err"]
    if duration == "1 yr":
        assert search(emribank, exact, "--sky-theta", "1.2", "--sky-phi", "1")["snr"][0] < 10


@pytest.mark.parametrize("options", [[], SKY])
def test_ranks_and_shards_do_not_change_the_result(emribank, bank, data, options):
    alone = search(emribank, bank, *options, data=data)
    together = search(emribank, bank, *options, data=data, ranks=3)
    assert together["out"] == alone["out"]
    for k in range(2):
        emribank("search", bank, data, *options, "--shard", f"{k}/2", "-o", f"{k}.h5")
    emribank("merge", "-o", "merged.h5", "1.h5", "0.h5")
    for other in together, read(emribank.folder / "merged.h5"):
        for name in "snr", "end_time", "mass1":
            assert np.array_equal(other[name], alone[name])
    rows = [int(line.split(",")[0]) for line in alone["out"].splitlines()[1:]]
    assert rows == list(np.argsort(-alone["snr"])[:10])


@pytest.mark.unsanitized
def test_it_stops_and_resumes_on_the_same_data_alone(emribank, data):
    make_bank(emribank, "big.h5", "linspace(0.99e6, 1.01e6, 400)", "linspace(9.9, 10.1, 100)")
    command = ["search", "big.h5", data, "-o", "stopped.h5", "--resume"]
    process = emribank.start(*command)
    while not (emribank.folder / "stopped.h5.partial").exists() and process.poll() is None:
        time.sleep(0.005)
    process.send_signal(signal.SIGUSR1)
    emribank.finish(process, status=75)
    inject(emribank, *SIGNAL, *NOISE, "--seed", "4", name="other.h5")
    emribank("search", "big.h5", "other.h5", *command[3:], status=2)
    resumed = emribank(*command, ranks=2).stdout
    whole = search(emribank, "big.h5", data=data)
    assert np.array_equal(read(emribank.folder / "stopped.h5")["snr"], whole["snr"])
    assert resumed == whole["out"] == emribank(*command).stdout


def write_series(folder, form, t, strain):
    """Returns the file's name and the options that it needs."""
    if form == "two columns":
        np.savetxt(folder / "own.csv", np.c_[t, strain], delimiter=",", header="time,strain")
        return "own.csv", []
    told = ["--dt", t[1] - t[0], "--start", t[0]]
    if form == "one column":
        np.savetxt(folder / "own.txt", strain)
        return "own.txt", told
    with h5py.File(folder / "own.h5", "w") as file:
        if form == "pycbc":
            file.create_dataset("data", data=strain, compression="gzip")
            file["data"].attrs.update(delta_t=t[1] - t[0], start_time=t[0])
        elif form == "times":
            file["strain"], file["time"] = strain, t
        else:
            file["a/b"] = strain
    return "own.h5", ["--dataset", "a/b", *told] if form == "named" else []


@pytest.mark.parametrize("form", ["two columns", "one column", "pycbc", "times", "named"])
def test_users_own_series_give_the_same_result(emribank, bank, data, form):
    made = read(data)
    t = 1e9 + made["delta_t"] * np.arange(len(made["strain"]))
    name, options = write_series(emribank.folder, form, t, made["strain"])
    found, ours = (
        search(emribank, bank, *NOISE, *options, data=name),
        search(emribank, bank, data=data),
    )
    assert np.array_equal(found["snr"], ours["snr"])
    np.testing.assert_allclose(found["end_time"] - 1e9, ours["end_time"], atol=1e-6)
    assert "warning" not in found["err"]


def test_a_steep_drift_does_not_leak_into_the_band(emribank, bank, data):
    made = read(data)
    t = made["delta_t"] * np.arange(len(made["strain"]))
    drifting = made["strain"] + 1e-15 * (t / t[-1] + np.sin(2e-5 * t))
    name, _ = write_series(emribank.folder, "times", t, drifting)
    found = search(emribank, bank, *NOISE, data=name)
    np.testing.assert_allclose(found["snr"], search(emribank, bank, data=data)["snr"], atol=1e-3)


def test_data_in_other_units_get_a_warning(emribank, bank, data):
    made = read(data)
    t = made["delta_t"] * np.arange(len(made["strain"]))
    name, _ = write_series(emribank.folder, "times", t, 1e21 * made["strain"])
    found = search(emribank, bank, *NOISE, data=name)
    assert "times the power of the noise curve" in found["err"]
    np.testing.assert_allclose(found["snr"], 1e21 * search(emribank, bank, data=data)["snr"], 1e-5)


def test_a_noise_file_is_recorded_and_used(emribank, bank, data):
    f = np.geomspace(1e-4, 1, 2000)
    np.savetxt(emribank.folder / "asd.txt", np.c_[f, np.sqrt(scird(f))])
    own = ["--noise", "asd.txt", "--noise-kind", "asd"]
    inject(emribank, *SIGNAL, *own, "--snr", "20", "--seed", "3")
    np.testing.assert_allclose(
        search(emribank, bank)["snr"], search(emribank, bank, data=data)["snr"], atol=1e-3
    )
    np.savetxt(emribank.folder / "asd.txt", np.c_[f, np.sqrt(scird(f))][f < 6e-3])
    command = ["search", bank, "data.h5", "-o", "x.h5"]
    assert "pass --noise" in emribank(*command, status=2).stderr
    assert "cover" in emribank(*command, *own, status=2).stderr
    assert "cover" in emribank("inject", *SIGNAL, *own, "-o", "x.h5", status=2).stderr


def test_flagged_rows_are_skipped_and_counted(emribank, data):
    band = "duration = 14 d\nf_min = 3 mHz"
    flagged = make_bank(emribank, "flagged.h5", "1e6, 1e7", "10, 2e4", inspiral=band)
    assert list(read(flagged)["flags"]) == [0, 1, 4, 4]
    found = search(emribank, flagged, data=data)
    assert list(np.isnan(found["snr"])) == [False, True, True, True]
    assert "3 of the bank's 4 rows" in found["err"]
    assert len(found["out"].splitlines()) == 2
    found = search(emribank, flagged, "--keep-flagged", data=data)
    assert list(np.isnan(found["snr"])) == [False, False, True, True]
    none = make_bank(emribank, "none.h5", "1e7", "10", inspiral=band)
    assert "flagged" in emribank("search", none, data, "-o", "x.h5", status=2).stderr


def spoil(fault, t, strain):
    if fault == "short":
        return t[:1000], strain[:1000]
    if fault == "slow":
        return t[::5], strain[::5]
    if fault == "gap":
        return np.delete(t, 700), np.delete(strain, 700)
    return t, np.where(np.arange(len(t)) == 700, np.nan, strain)


@pytest.mark.parametrize("form", ["times", "two columns"])
@pytest.mark.parametrize(
    ("fault", "words", "line"),
    [
        ("short", ["too short", "row ", "20000 s"], None),
        ("slow", ["too slowly", "row 0 ", "100 s"], None),
        ("gap", ["even"], 702),
        ("nan", ["nan"], 702),
    ],
)
def test_bad_data_is_refused_by_cause_and_place(emribank, bank, data, form, fault, words, line):
    made = read(data)
    t = made["delta_t"] * np.arange(len(made["strain"]))
    name, _ = write_series(emribank.folder, form, *spoil(fault, t, made["strain"]))
    message = emribank("search", bank, name, "-o", "found.h5", status=2).stderr
    if line:
        words = [*words, "sample 700" if form == "times" else f"{name}:{line}"]
    assert all(word in message.lower() for word in words), message
    assert [path.name for path in emribank.folder.iterdir()] == [name]


def test_wrong_files_are_refused(emribank, bank, data):
    def refusal(*args, **options):
        return emribank("search", *args, "-o", "found.h5", status=2, **options).stderr

    assert "not a detector's data" in refusal(bank, bank)
    assert "bank" in refusal(data, bank)
    assert refusal(bank, "missing.h5", ranks=3).count("missing.h5") == 1
    assert "--dt says 7" in refusal(bank, data, "--dt", "7")
    name, _ = write_series(emribank.folder, "named", np.arange(9.0), np.ones(9))
    assert "--dataset" in refusal(bank, name)
    assert "--dt" in refusal(bank, name, "--dataset", "a/b")
    content = bytearray(data.read_bytes())
    content[len(content) // 2] ^= 4
    (emribank.folder / "flipped.h5").write_bytes(content)
    assert "damaged" in refusal(bank, "flipped.h5")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--dt 100", "sample rate is too low"),
        ("--dt 1e-4", "limit"),
        ("--length 1d", "the data from 0 to 86400"),
        ("--start -1", "the signal runs from -1"),
        ("--snr 20 --distance 1", "exclude"),
        ("--snr -1", "negative"),
        ("--modes 22,33", "--sky-theta"),
        ("--sky-theta 1 --sky-phi 1 --modes 33 --snr 20", "do not radiate"),
    ],
)
def test_bad_injections_are_named(emribank, options, words):
    assert words in emribank("inject", *SIGNAL, *options.split(), "-o", "x.h5", status=2).stderr
    assert not list(emribank.folder.iterdir())


@pytest.mark.parametrize("seed", range(10))
def test_any_signal_is_found_by_its_own_template(emribank, seed):
    random = np.random.default_rng(seed)
    m1, q1 = 10 ** random.uniform(5.3, 6.5), random.choice([-0.99, 0, 0.9, 0.999])
    m2 = m1 * 10 ** random.uniform(-4.3, -2.1)
    band = f"duration = {m1 * random.uniform(1, 3)}\nf_max = {random.choice([3e3, 1e5]) / m1}"
    exact = make_bank(emribank, "exact.h5", m1, m2, q1, band, model="seob-teukolsky")
    place = ["--sky-theta", random.uniform(0, np.pi), "--sky-phi", random.uniform(0, 7)]
    sky = place if seed % 2 else []
    tilt = ["--inclination", random.uniform(0, np.pi)] if sky else []
    row = ["--bank", exact, "--row", "0"]
    made = inject(emribank, *row, *NOISE, "--snr", "20", "--noiseless", *sky, *tilt)
    found = search(emribank, exact, *sky)
    bandwidth = made["f_final"] - made["f_lower"]
    assert 0.995 - 0.25 / np.sqrt(bandwidth * made["duration"]) < found["snr"][0] / 20 < 1.001
    if not sky:  # what is lost lies outside the band, for any filter
        plain = plain_filter(emribank, exact, 0, made["strain"], made["delta_t"])
        assert found["snr"][0] == pytest.approx(plain.max(), rel=1e-3)
    assert found["end_time"][0] == pytest.approx(made["end_time"], abs=0.2 / bandwidth)


@pytest.mark.parametrize("kept", [slice(30000, None), slice(None, 65000)])
def test_a_signal_that_runs_past_an_end_keeps_its_time(emribank, kept):
    exact = make_bank(emribank, "exact.h5", "1e6", "10")
    span = ["--start", "1e5", "--length", "4e6"] if kept.start else ["--start", "1.5e5"]
    made = inject(emribank, "--bank", exact, "--row", "0", "--snr", "20", "--noiseless", *span)
    t = made["delta_t"] * np.arange(len(made["strain"]))
    assert not t[kept][0] < made["signal_start"] < made["end_time"] < t[kept][-1]
    name, _ = write_series(emribank.folder, "pycbc", t[kept], made["strain"][kept])
    found = search(emribank, exact, data=name)
    assert 10 < found["snr"][0] < 19.5
    assert found["end_time"][0] == pytest.approx(made["end_time"], abs=20)
