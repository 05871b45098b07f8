/* Job files: what they mean, how they are refused, and their recorded text and identity. */
#include "job/entries.h"
#include "job/job.h"
#include "support/check.h"
#include "support/scratch.h"
#include <stdlib.h>
#include <string.h>

#define BANK "[bank]\nmodel = seob\n"
#define SPACE "[space]\nm1 = 1e6, 2e6\nm2 = 10\nq1 = -0.5, 0.5\n"
#define RANGES "[space]\nm1 = 1e6 .. 2e6\nm2 = 10\nq1 = 0 .. 0.5\n"
#define SCAN SPACE "[dephase]\ntimes = 1 week\n"
#define TERMS "l,m,q_power,v_power,a,b\n2,2,1,9,-3.25,0.1\n3,3,0,10,-113,28\n"

static job_spec *read_job(const char *text, job_purpose purpose, const char *override) {
    job_spec *job;
    emribank_error error;
    if (job_read(scratch_file("job.ini", text), purpose, &override, override != NULL, &job,
                 &error) != EMRIBANK_OK)
        printf("\n%.300s\n%s\n", text, error.message);
    CU_ASSERT_PTR_NOT_NULL(job);
    return job;
}

/* Also checks that the job's text reads back as the same job. */
static uint64_t identity_of(const char *text, job_purpose purpose, const char *override) {
    job_spec *job = read_job(text, purpose, override), *again = NULL;
    uint64_t identity = 0, identity_again = 1;
    char *record = NULL, *record_again = NULL;
    bool done = job && job_identity(job, &identity, NULL) == EMRIBANK_OK &&
                job_text(job, true, &record, NULL) == EMRIBANK_OK &&
                job_from_text(record, purpose, &again, NULL) == EMRIBANK_OK &&
                job_identity(again, &identity_again, NULL) == EMRIBANK_OK &&
                job_text(again, true, &record_again, NULL) == EMRIBANK_OK;
    CU_ASSERT(done && identity == identity_again && strcmp(record, record_again) == 0);
    if (done)
        job_free(read_job(record, purpose, NULL));
    free(record);
    free(record_again);
    job_free(job);
    job_free(again);
    return identity;
}

static void defaults_are_filled_in(void) {
    job_spec *job = read_job(BANK "output = a#1; b.h5\n" SPACE, JOB_GENERATE, NULL);
    char *text;
    REQUIRE(job && job_text(job, true, &text, NULL) == EMRIBANK_OK);
    CU_ASSERT_STRING_EQUAL(text,
                           "[bank]\nmodel = seob\nhorizon = on\npotential = log\n"
                           "convention = total\ncalibration = published\n"
                           "output = \"a#1; b.h5\"\nplacement = grid\n\n"
                           "[space]\nm1 = 1000000, 2000000\nm2 = 10\nq1 = -0.5, 0.5\nq2 = 0\n\n"
                           "[inspiral]\nduration = 31558149.763545603 s\nf_min = none\n"
                           "f_max = none\ntolerance = 0.0001\nterms = auto\n"
                           "amplitude_terms = auto\n");
    free(text);
    job_free(job);
}

static void every_spelling_gives_the_same_job(void) {
    static const char *const spellings[] = {
        "\xEF\xBB\xBF[BANK]\r\nModel=SEOB\r\n[ Space ]\r\nM1: 1E6,2E6\r\nm2=10\r\nq1=-.5 .5",
        "; caf\xE9\r  [bank] # b\r    model = 'seob' ; m\r\t[space]\r\t\tm1 = [1.0d6, 2.0d6]\r"
        "\t\t\tm2 = \"10\"# ten\r  q1 = \u22120,5; 0,5\r",
        BANK "[space]\nm1 = 1e6,  # light\n\n2e6\nm2 =\n  10\nq1 = [\n-0.5,\n0.5\n]\nq2 = -0\n",
        SPACE BANK "horizon = yes\n[inspiral]\nduration = 12 months\nF-Max = None\n",
        BANK "output = elsewhere.h5\n" SPACE "[dephase]\nmodels = not read\n",
        "[bank]\nmodel = seob(horizon = on,\n  potential = log)\n" SPACE};
    uint64_t plain = identity_of(BANK SPACE, JOB_GENERATE, NULL);
    for (size_t i = 0; i < COUNT(spellings); i++)
        CU_ASSERT_EQUAL(identity_of(spellings[i], JOB_GENERATE, NULL), plain);
}

static void long_lines_are_read_whole(void) {
    enum { VALUES = 20000 };
    static char text[VALUES * 24];
    for (int split = 0; split < 2; split++) {
        int used = sprintf(text, BANK "# %01000d\n[space]\nm2 = 1\nq1 = 0\nm1 = 100", 0);
        for (int i = 1; i < VALUES; i++)
            used += sprintf(text + used, ",%c%d", split ? '\n' : ' ', 100 + i);
        job_spec *job = read_job(text, JOB_GENERATE, NULL);
        REQUIRE(job);
        CU_ASSERT(job->rows == VALUES && job->axes[PARAMETER_M1].last == 99 + VALUES);
        job_free(job);
    }
}

static void check_all_differ(const char *text, job_purpose purpose, const char *const *overrides,
                             size_t count) {
    uint64_t seen[32] = {identity_of(text, purpose, NULL)};
    for (size_t i = 1; i <= count; i++) {
        seen[i] = identity_of(text, purpose, overrides[i - 1]);
        for (size_t j = 0; j < i; j++)
            CU_ASSERT_NOT_EQUAL(seen[i], seen[j]);
    }
}

static void every_setting_enters_the_identity(void) {
    static const char *const cover[] = {"bank.model=eob",
                                        "bank.horizon=off",
                                        "bank.minimal_match=0.9",
                                        "bank.noise=lisa-scird",
                                        "bank.noise_years=1 yr",
                                        "bank.seed=18446744073709551615",
                                        "space.m2=10.000000001",
                                        "space.q2=-1..1",
                                        "inspiral.duration=1 d",
                                        "inspiral.f_min=1 mHz",
                                        "inspiral.f_max=1 mHz",
                                        "inspiral.tolerance=1e-3",
                                        "inspiral.terms=40",
                                        "inspiral.amplitude_terms=40",
                                        "bank.calibration=[2, 2, 1, 9, 1.5, 2]"};
    check_all_differ(BANK "placement = cover\n" RANGES, JOB_GENERATE, cover, COUNT(cover));
    static const char *const scan[] = {"dephase.reference=eob(convention=primary)",
                                       "dephase.models=seob(q2=0.75)",
                                       "dephase.models=seob, eob",
                                       "dephase.models=seob(label='a \"b\", (c')",
                                       "dephase.times=linspace(1 d, 9 d, 3)",
                                       "dephase.threshold=10 deg",
                                       "dephase.modes=22, 33",
                                       "dephase.alignment=least squares",
                                       "dephase.mismatch=no",
                                       "dephase.noise=LISA-2005"};
    check_all_differ(BANK SCAN, JOB_DEPHASE, scan, COUNT(scan));
}

static void files_count_by_their_numbers(void) {
    const char *points = BANK "calibration = fit.csv\n[space]\npoints = \"a 'b' #c.csv\"\n";
    scratch_file("fit.csv", TERMS);
    scratch_file("a 'b' #c.csv", "m1,m2,q1\n1e6,10,0.5\n");
    scratch_file("b.csv", "Q1;M1;M2;Q2\r\n0,5;1000000;10;0\r\n");
    uint64_t first = identity_of(points, JOB_GENERATE, NULL);
    const char *moved = BANK "calibration = fit.csv\n[space]\npoints = b.csv\n";
    CU_ASSERT_EQUAL(identity_of(moved, JOB_GENERATE, NULL), first);
    scratch_file("b.csv", "m1,m2,q1\n1e6,10,0.6\n");
    CU_ASSERT_NOT_EQUAL(identity_of(moved, JOB_GENERATE, NULL), first);
    scratch_file("fit.csv", TERMS "2,2,0,12,1,1\n");
    CU_ASSERT_NOT_EQUAL(identity_of(points, JOB_GENERATE, NULL), first);

    const char *scan = BANK SCAN "noise = n.txt\nnoise_kind = psd\n";
    scratch_file("n.txt", "1e-5 1e-20\n1 1e-20\n");
    first = identity_of(scan, JOB_DEPHASE, NULL);
    CU_ASSERT_NOT_EQUAL(identity_of(scan, JOB_DEPHASE, "dephase.noise_kind=asd"), first);
    scratch_file("n.txt", "1e-5 1e-20\n1 2e-20\n");
    CU_ASSERT_NOT_EQUAL(identity_of(scan, JOB_DEPHASE, NULL), first);
}

static void models_carry_their_own_options(void) {
    scratch_file("fit.csv", TERMS);
    const char *text = SCAN "models = [\"eob\", EOB(Horizon = no),\n"
                            "  seob(q2=0.75; calibration=fit.csv), seob(label=plain)]\n";
    identity_of(text, JOB_DEPHASE, NULL);
    job_spec *job = read_job(text, JOB_DEPHASE, NULL);
    REQUIRE(job && job->dephase.model_count == 4);
    const job_model *models = job->dephase.models;
    CU_ASSERT_STRING_EQUAL(job->dephase.reference.label, "teukolsky");
    CU_ASSERT_STRING_EQUAL(models[1].label, "eob(horizon=off)");
    CU_ASSERT_STRING_EQUAL(models[2].label, "seob(calibration=fit, q2=0.75)");
    CU_ASSERT_STRING_EQUAL(models[3].label, "plain");
    CU_ASSERT(models[2].spec.has_q2 && models[2].spec.q2 == 0.75);
    emribank_model *model;
    const emribank_calibration_term *terms;
    REQUIRE(model_spec_build(&models[2].spec, &model, NULL) == EMRIBANK_OK);
    REQUIRE(emribank_model_calibration(model, &terms) == 2);
    CU_ASSERT(terms[0].v_power == 9 && terms[0].a == -3.25 && terms[1].l == 3 && terms[1].b == 28);
    emribank_model_free(model);
    job_free(job);
}

static void keys_without_effect_get_a_note(void) {
    static const struct {
        const char *text;
        job_purpose purpose;
        const char *note;
    } cases[] = {
        {BANK SPACE, JOB_GENERATE, NULL},
        {BANK "seed = 1\n" SPACE, JOB_GENERATE, "[bank] seed has no effect"},
        {BANK "horizon = off\n" SCAN "models = eob\n", JOB_DEPHASE, "[bank] horizon has no"},
        {BANK "seed = 1\nminimal_match = 0.9\n" SPACE, JOB_GENERATE, "cover\n[bank] seed has no"},
        {BANK "seed = 1\n" SCAN "[inspiral]\nduration = 1 d\n", JOB_DEPHASE, "NaN\n[bank] seed"},
        {BANK SCAN "[inspiral]\nduration = 1 d\n", JOB_DEPHASE, "beyond the duration"},
        {BANK SCAN "[inspiral]\nduration = 1 d\nf_max = 1 mHz\n", JOB_DEPHASE, NULL}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        job_spec *job = read_job(cases[i].text, cases[i].purpose, NULL);
        REQUIRE(job);
        CU_ASSERT(cases[i].note ? strstr(job->note, cases[i].note) != NULL : !*job->note);
        job_free(job);
    }
}

static void grid_rows_run_with_q2_fastest(void) {
    job_spec *job = read_job(BANK SPACE "q2 = linspace(-1, 1, 3)\n", JOB_GENERATE, "space.m2=1 2");
    REQUIRE(job && job->rows == 24);
    for (size_t first = 0; first < 24; first++) {
        double m1[24], m2[24], q1[24], q2[24];
        job_grid_rows(job, first, 24 - first, m1, m2, q1, q2);
        for (int row = (int)first, i = 0; row < 24; row++, i++)
            CU_ASSERT(m1[i] == (row < 12 ? 1e6 : 2e6) && m2[i] == (row % 12 < 6 ? 1 : 2) &&
                      q1[i] == (row % 6 < 3 ? -0.5 : 0.5) && q2[i] == row % 3 - 1);
    }
    job_free(job);
}

static void check_refused(const char *text, job_purpose purpose, const char *override,
                          const char *cause) {
    job_spec *job;
    emribank_error error = {0};
    const char *path = scratch_file("job.ini", text);
    check_refusal(text, job_read(path, purpose, &override, override != NULL, &job, &error), &error,
                  cause);
    job_free(job);
}

static void bad_jobs_name_their_line_key_and_cause(void) {
    scratch_file("twice.csv", "m1,m2,q1\n1e6,10,0\n2e6,10,0\n1e6,10,-0\n");
    scratch_file("heavy.csv", "m1,m2,q1\n1e6,10,0\n1e6,2e5,0\n");
    static const char *const cases[][2] = {
        {"", "job.ini: [bank] model: the key is missing"},
        {"model = seob\n", "job.ini:1: model: has no section"},
        {"[bnak]\n", ":1: the section 'bnak' is none of"},
        {"[bank] model = seob\n", ":1: '[bank] model = seob' is not a [section]"},
        {"[bank]\nmodle = seob\n", ":2: modle: unknown key; the nearest known key is model,"},
        {"[space]\nmass2 = 1\n", "the nearest known key is m2,"},
        {BANK "duration = 1 yr\n", ":3: duration: unknown key in [bank]; it belongs in [inspiral]"},
        {BANK SPACE "[bank]\nMODEL = eob\n",
         ":8: model: repeated key; it is first given on line 2"},
        {BANK "placement grid\n", ":3: 'placement grid' is not `key = value`"},
        {BANK SPACE "q2 =\n", ":7: q2: the value is missing"},
        {BANK SPACE "q2 = 0 ; 0.5\n", ":7: q2: '; 0.5' is ambiguous"},
        {BANK SPACE "q2 = 0,5\n", ":7: q2: '0,5' is ambiguous"},
        {BANK SPACE "q2 = 0, 1.5\n", ":7: q2: "},
        {BANK SPACE "q2 = 0 .. 1\n", ":7: q2: a range needs placement = cover"},
        {BANK SPACE "points = a.csv\n", ":4: m1: points stands in place"},
        {"[bank]\nmodel = seob2\n" SPACE, "the nearest is seob"},
        {"[bank]\nmodel = eob\n" SPACE "q2 = 0, 1\n", ":7: q2: eob does not feel q2"},
        {"[bank]\nmodel = seob(q2=1)\n" SPACE, ":2: model: q2 and label"},
        {BANK "convention = primary\n" SPACE, ":3: convention: "},
        {BANK "potential = pade3\n" SPACE, ":7: q1: "},
        {BANK "calibration = absent.csv\n" SPACE, "absent.csv: cannot be read"},
        {BANK "placement = cover\n" SPACE, ":5: m1: a cover takes one value or a range"},
        {BANK "placement = cover\nminimal_match = 97\n" RANGES, ":4: minimal_match: 97 is not"},
        {BANK "placement = cover\nnoise = lsia\n" RANGES, "the nearest is lisa"},
        {BANK "placement = cover\nnoise_years = 3\n" RANGES, ":4: noise_years: lisa is known"},
        {BANK "placement = cover\nstart_from = twice.csv\n" RANGES, "is not a bank"},
        {BANK "[space]\nm1 = 1e6\nq1 = 0\n", "[space] m2: the key is missing"},
        {BANK "[space]\nm1 = 1e6, 50\nm2 = 1, 10\nq1 = 0\n", ":5: m2: m2/m1"},
        {BANK "[space]\nm1 = linspace(1e6, 2e6, 1e9)\nm2 = linspace(1, 2, 1e9)\nq1 = 0\n",
         ":5: m2: the grid has more than the limit"},
        {BANK "[space]\npoints = twice.csv\n", "twice.csv:4: the row is a duplicate of line 2"},
        {BANK "[space]\npoints = heavy.csv\n", "heavy.csv:3: m2/m1"},
        {BANK SPACE "[inspiral]\nduration = 101 yr\n", ":8: duration: "},
        {BANK SPACE "[inspiral]\nduration = none\n", ":8: duration: "},
        {BANK SPACE "[inspiral]\nf_max = 1 mHz\nf_min = 2 mHz\n", ":8: f_max: "},
        {BANK SPACE "[inspiral]\ntolerance = 0\n", ":8: tolerance: "}};
    for (size_t i = 0; i < COUNT(cases); i++)
        check_refused(cases[i][0], JOB_GENERATE, NULL, cases[i][1]);
}

static void bad_overrides_and_scans_name_their_cause(void) {
    static const char *const cases[][2] = {
        {"space.m1", "--set space.m1: write SECTION.KEY=VALUE"},
        {"m1=1e6", "it belongs in [space]"},
        {"inspiral.duraton=1", "the nearest known key is duration"},
        {"space.q1=1", "--set space.q1: "},
        {"dephase.times=", "[dephase] times: the key is missing"},
        {"dephase.times=0, 1", "positive"},
        {"dephase.models=eob, eob(horizon=on)", "eob is listed twice"},
        {"dephase.models=eob(q2=0.5)", "eob does not feel q2"},
        {"dephase.models=eob(horizn=off)", "the nearest is horizon"},
        {"dephase.models=eob(label=f_lower)", "is the name of a column"},
        {"dephase.models=eob(label=a/b)", "cannot name a group"},
        {"dephase.modes=22, (9,9)", "seob has no mode (9,9)"},
        {"bank.placement=cover", "dephase scans a grid or points"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        check_refused(BANK SCAN, JOB_DEPHASE, cases[i][0], cases[i][1]);
}

static void the_annotated_job_shows_every_key(void) {
    const char *path = PROJECT_ROOT "/jobs/every-key.ini";
    static char text[8192];
    FILE *file = fopen(path, "r");
    REQUIRE(file);
    CU_ASSERT(fread(text, 1, sizeof text - 1, file) > 0);
    fclose(file);
    identity_of(text, JOB_GENERATE, NULL);
    identity_of(text, JOB_DEPHASE, NULL);
    for (job_key key = 0; key < KEY_COUNT; key++) {
        char section[32], assignment[64];
        snprintf(section, sizeof section, "\n[%s]", key_section(key));
        snprintf(assignment, sizeof assignment, "%s = ", key_name(key));
        const char *start = strstr(text, section);
        CU_ASSERT(start && (strstr(start, assignment) || strstr(assignment, "_digest")));
    }
}

TEST_MAIN(TEST(defaults_are_filled_in), TEST(every_spelling_gives_the_same_job),
          TEST(long_lines_are_read_whole), TEST(every_setting_enters_the_identity),
          TEST(files_count_by_their_numbers), TEST(models_carry_their_own_options),
          TEST(keys_without_effect_get_a_note), TEST(grid_rows_run_with_q2_fastest),
          TEST(bad_jobs_name_their_line_key_and_cause),
          TEST(bad_overrides_and_scans_name_their_cause), TEST(the_annotated_job_shows_every_key))
