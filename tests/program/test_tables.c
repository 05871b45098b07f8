/* Tables of points, noise, data and calibration terms, however they were saved. */
#include "job/bounds.h"
#include "job/noise_spec.h"
#include "job/number.h"
#include "job/table_kinds.h"
#include "support/check.h"
#include "support/scratch.h"
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Whether a file holds the two points that every spelling below stands for. */
static bool holds_the_points(const char *path) {
    static const double expected[2][4] = {{1e6, 10.5, -0.5, 0}, {2e5, 1.4, 0.9, 0}};
    table points;
    emribank_error error;
    if (points_read(path, NULL, &points, &error) != EMRIBANK_OK) {
        printf("\n%s\n", error.message);
        return false;
    }
    bool same = points.rows == 2;
    for (size_t i = 0; same && i < 8; i++)
        same = points.column[i % 4][i / 4] == expected[i / 4][i % 4];
    table_free(&points);
    return same;
}

static void every_spelling_gives_the_same_points(void) {
    static const char *const spellings[] = {
        "m1,m2,q1\n1e6,10.5,-0.5\n2e5,1.4,0.9",
        "\xEF\xBB\xBFM1, M2, Q1\r\n1e6, 10.5, -0.5\r\n2e5, 1.4, 0.9\r\n\x1A",
        "m1 m2 q1\r  1.0d6   10.5 \u22120.5\r2.0D+05\t1.4 .9\r",
        "m1;m2;q1\n1000000;10,5;-0,5\n200000;1,400;0,9\n;;\n",
        "m1;m2;q1\n1.000.000;10,5;-0,5\n200 000;1,4;0,9\n",
        "sep=;\nm1;m2;q1\n1,0E+06;10,5;-0,5\n2E5;1,4;0,9\n",
        "m1\tm2\tq1\tnote\n1e6\t10,5\t-0,5\tfirst, best\n2e5\t1,4\t0,9\t\n",
        "m1\tm2\tq1\n1e6\t\t10.5\t-0.5\n2e5\t1.4\t\t0.9\n",
        "m1\tm2\tq1\n1e6\t10.5\t-0.5\n2e5\t1.4\t\t0.9\n",
        "\"m1\",\"m2\",\"q1\"\n\"1,000,000\",\"10.5\",\"-0.5\"\n\"2e5\",\"1.4\",\"0.9\"\n",
        "# m1 m2 q1 q2\n1e6,10.5,-0.5,0\n2e5,1.4,0.9,-0\n",
        "# a catalogue\n# m1, m2, q1\n# in solar masses\n1e6 10.5 -0.5 # best\n\n2e5 1.4 0.9\n",
        "Catalogue \xE9t\xE9 2024,,\n2\n\nm1,m2,q1,\n1e6,10.5,-0.5,\n,,\n2e5,1.4,0.9,\n",
        ",spin1z,name,mass2,mass1\n0,-0.5,\"a, \"\"b\"\"\",10.5,1e6\n1,0.9,event #3,1.4,2e5\n",
        "m1,m2,q1,note\n1e6,10.5,-0.5,#a\n2e5,1.4,0.9,\"two\n\nlines\"\n",
        "note,m1,m2,q1\n\"#1\",1e6,10.5,-0.5\n!,2e5,1.4,0.9\n",
        "n,m1,m2,q1\n\"\u201Ca,1\u201D\",1e6,10.5,-0.5\n\x93\x5C,\"2e5\",1.4,0.9\n",
        "```\n| m1 | m2 | q1 |\n|---|---|---|\n| 1e6 | 10.5 | -0.5 |\n| 2e5 | 1.4 | 0.9 |\n```\n",
        "m_1 [Msun]  m_2 (solar masses)  q_1\n1e6 10.5 -0.5\n2e5 1.4 0.9\n",
        "m1,m2,q1\nMsun,Msun,\n1e6,10.5,-0.5\n#3e5,1,0\n2e5,1.4,0.9\n",
        "m1,m2,q1\n1e6,10.5,-0.5\n\xEF\xBB\xBFm1,m2,q1\n2e5,1.4,0.9\n"};
    for (size_t i = 0; i < COUNT(spellings); i++)
        if (!holds_the_points(scratch_file("points.csv", spellings[i]))) {
            printf("\nmisread:\n%s\n", spellings[i]);
            CU_FAIL("a table is misread");
        }
}

static void wide_encodings_are_read(void) {
    static const uint16_t text[] = u"\uFEFFm1,m2,q1,n\r\n1e6,10.5,\u22120.5,x\r\n2e5,1.4,0.9,y\r\n";
    for (size_t variant = 0; variant < 8; variant++) {
        size_t width = variant & 1 ? 4 : 2, big = variant & 2, size = 0;
        unsigned char bytes[4 * COUNT(text)] = {0};
        for (size_t i = variant / 4; text[i]; i++, size += width) {
            bytes[size + (big ? width - 1 : 0)] = text[i] & 0xFF;
            bytes[size + (big ? width - 2 : 1)] = text[i] >> 8;
        }
        CU_ASSERT(holds_the_points(scratch_bytes("points.csv", bytes, size)));
        table points;
        emribank_error error = {0};
        const char *cut = scratch_bytes("points.csv", bytes, size - 1);
        check_refusal("a cut file", points_read(cut, NULL, &points, &error), &error, "half a");
    }
}

static void bad_points_name_their_line_and_cause(void) {
    static const char *const cases[][2] = {
        {"", "no rows"},
        {"m1,m2,q1\n", "no rows"},
        {"1e6,10,0.5\n", ":1: the columns are ambiguous"},
        {"1e6,10,0.5\nm1,m2,q1\n1e6,10,0.6\n", ":1: the columns are ambiguous"},
        {"m1,m2,spin\n1e6,10,0.5\n", ":1: the header has no column q1"},
        {"m1,mass1,m2,q1\n1,2,3,4\n", ":1: the header is ambiguous"},
        {"m1 [kg],m2,q1\n1e36,10,0\n", "unknown unit 'kg'"},
        {"m1,m2,q1\n1e6,1O,0.5\n2e6,10,0\n", ":2: m2: '1O' is not a number"},
        {"m1,m2,q1\n2e6,10,0\nx,y,z\n", ":3: m1: 'x' is not a number"},
        {"m1,m2,q1\nx,y,z\n2e6,10,0\n", ":2: m1 (x): unknown unit"},
        {"m1,m2,q1\n1e6,10,0\n\n2e6,,0\n", ":4: m2: the value is missing"},
        {"m1,m2,q1,q2\n1e6,10,0,0\n2e6,10,0\n", ":3: q2: the value is missing"},
        {"m1,m2,q1\n1e6,10,NaN\n", ":2: q1: 'NaN' is not a finite"},
        {"m1,m2,q1\n1e6,10,0\n#N/A,10,0\n", ":3: m1: '#N/A'"},
        {"m1,m2,q1\n1e6,10,0,5\n", ":2: '1e6,10,0,5' has 4 fields"},
        {"m1 m2 q1 id\n1e6 10 0 1\n1e6 0 2\n", ":3: '1e6 0 2' has 3 fields"},
        {"m1,m2,q1\n\"100,000\",10,0.5\n", ":2: '100,000' is ambiguous"},
        {"m1;m2;q1\n100.000;10;0,5\n", ":2: '100.000' is ambiguous"},
        {"m1;m2;q1\n100.000;10;0\n", ":2: '100.000' is ambiguous"},
        {"m1,m2,q1,n\n1e6,10,0,\"a\n2e6,10,0,b\n", ":2: a quote is not closed"},
        {"PK\x03\x04 and so on", "spreadsheet"},
        {"m1,m2,q1\n1e6,10,0\n1e6,10,1.2\n", ":3: q1"}};
    emribank_model *model;
    REQUIRE(emribank_model_new("seob", &model, NULL) == EMRIBANK_OK);
    for (size_t i = 0; i < COUNT(cases); i++) {
        table points;
        emribank_error error = {0};
        const char *path = scratch_file("points.csv", cases[i][0]);
        check_refusal(cases[i][0], points_read(path, model, &points, &error), &error, cases[i][1]);
    }
    emribank_model_free(model);
}

static void write_random_table(gsl_rng *random, size_t rows, double (*values)[4], FILE *out) {
    static const char *const delimiters[] = {",", ", ", ";", "\t", " ", "   ", "|"};
    static const char *const ends[] = {"\n", "\r\n", "\r"};
    static const char *const names[] = {"m1", "Mass2", "Q1", "spin2z"};
    const char *delimiter = delimiters[gsl_rng_uniform_int(random, COUNT(delimiters))];
    const char *end = ends[gsl_rng_uniform_int(random, COUNT(ends))];
    const char *quote = gsl_rng_uniform(random) < 0.3 ? "\"" : "";
    bool commas = (*delimiter != ',' || *quote) && gsl_rng_uniform(random) < 0.5;
    size_t shift = gsl_rng_uniform_int(random, 4);
    fprintf(out, "A title%s%s", end, gsl_rng_uniform(random) < 0.5 ? "# " : "");
    for (size_t c = 0; c < 4; c++)
        fprintf(out, "%s%s", names[(c + shift) % 4], c < 3 ? delimiter : end);
    for (size_t i = 0; i < 4 * rows; i++) {
        char text[NUMBER_TEXT_BYTES], *point;
        double value = values[i / 4][(i + shift) % 4] =
            (gsl_rng_uniform(random) - 0.5) * pow(10, 20 * gsl_rng_uniform(random) - 10);
        if ((point = strchr(format_number(value, text), '.')) && commas)
            *point = ',';
        fprintf(out, "%s%s%s%s", quote, text, quote, i % 4 < 3 ? delimiter : end);
    }
}

static void random_tables_read_back_exactly(void) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    REQUIRE(random);
    for (int trial = 0; trial < 500; trial++) {
        double values[100][4];
        char text[16384] = "";
        size_t rows = 1 + gsl_rng_uniform_int(random, trial % 10 ? 3 : 100);
        FILE *stream = fmemopen(text, sizeof text, "w+");
        REQUIRE(stream);
        write_random_table(random, rows, values, stream);
        rewind(stream);
        table points;
        bool same = table_read_stream(stream, "t", &points_layout, &points, NULL) == EMRIBANK_OK &&
                    points.rows == rows;
        for (size_t i = 0; same && i < 4 * rows; i++)
            same = points.column[i % 4][i / 4] == values[i / 4][i % 4];
        CU_ASSERT(same);
        table_free(&points);
        fclose(stream);
    }
    gsl_rng_free(random);
}

static void inputs_past_a_limit_are_refused(void) {
    table points;
    emribank_error error = {0};
    const char *path = scratch_file("huge.csv", "m1,m2,q1\n");
    REQUIRE(truncate(path, (off_t)MAX_TABLE_BYTES + 1) == 0);
    check_refusal(path, points_read(path, NULL, &points, &error), &error, "limit of 8192 MiB");
    REQUIRE(truncate(path, 100) == 0);
    check_refusal(path, points_read(path, NULL, &points, &error), &error, ":2: holds a zero byte");

    char *line = malloc(MAX_LINE_BYTES + 2);
    REQUIRE(line);
    path = scratch_bytes("huge.csv", memset(line, '1', MAX_LINE_BYTES + 2), MAX_LINE_BYTES + 2);
    free(line);
    check_refusal(path, points_read(path, NULL, &points, &error), &error, "line is longer");

    table_layout short_layout = points_layout;
    short_layout.max_rows = 1;
    path = scratch_file("huge.csv", "m1,m2,q1\n1,2,3\n4,5,6\n");
    check_refusal(path, table_read(path, &short_layout, &points, &error), &error, "limit of 1 ");
}

static emribank_status read_noise(const char *path, noise_kind kind, emribank_noise **noise,
                                  emribank_error *error) {
    noise_spec spec;
    emribank_status status = noise_spec_parse(path, NULL, &spec, error);
    spec.kind = kind;
    return status == EMRIBANK_OK ? noise_spec_build(&spec, noise, error) : status;
}

static void noise_files_give_one_curve(void) {
    static const struct {
        const char *text;
        noise_kind kind;
    } cases[] = {{"1e-3 4e-40\n1e-1 4e-38\n", NOISE_KIND_UNSAID},
                 {"0,001 4,0e-40\n0,1 4,0e-38\n", NOISE_KIND_PSD},
                 {"# LISA (2019)\n0.1,4e-38\n0.001,4e-40\n0,0\n", NOISE_KIND_UNSAID},
                 {"1e-3 2e-20\n1e-1 2e-19\n", NOISE_KIND_ASD},
                 {"# f [Hz]  ASD [1/sqrt(Hz)]\n1e-3 2e-20\n1e-1 2e-19\n", NOISE_KIND_UNSAID},
                 {"Sn(f);f (mHz);other\n4e-40;1;7\n4e-38;100;7\n", NOISE_KIND_UNSAID},
                 {"f,psd\n[mHz],[1/Hz]\n---,---\n1,4e-40\n100,4e-38\n", NOISE_KIND_UNSAID},
                 {"A curve\nnoise level,freq_mHz\n4e-40,1\n4e-38,100\n", NOISE_KIND_UNSAID}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        emribank_noise *noise;
        emribank_error error;
        const char *path = scratch_file("noise.txt", cases[i].text);
        if (read_noise(path, cases[i].kind, &noise, &error) != EMRIBANK_OK) {
            printf("\n%s\n", error.message);
            CU_FAIL("a good noise file is refused");
            continue;
        }
        double f = 0.01, psd = 0;
        emribank_noise_psd(noise, 1, &f, &psd);
        CHECK_RELATIVE(psd, 4e-39, 1e-12);
        emribank_noise_free(noise);
    }
}

static void bad_noise_files_name_their_cause(void) {
    static const char *const cases[][2] = {
        {"1e-3 2e-20\n1e-1 2e-19\n", "size of an ASD"},
        {"f hc\n1e-3 2e-20\n1e-1 2e-19\n", "neither a PSD nor an ASD"},
        {"1e-3 4e-40\n1e-2 0\n1e-1 4e-38\n", ":2: the noise 0 is not positive"},
        {"1e-3 4e-40\n1e-1 4e-38\n1e-2 4e-39\n", ":3: frequency"},
        {"1e-3 4e-4O\n1e-2 4e-39\n1e-1 4e-38\n", ":1: '1e-3 4e-4O' is not a row"},
        {"1e-3 4e-4O\n# a remark\n1e-2 4e-39\n1e-1 4e-38\n", ":1: '1e-3 4e-4O' is not a row"},
        {"1e-3 4e-40 1\n1e-1 4e-38 1\n", "ambiguous"},
        {"f (kHz),psd\n1e-3,4e-40\n1e-1,4e-38\n", "unknown unit 'kHz'"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        emribank_noise *noise;
        emribank_error error = {0};
        const char *path = scratch_file("noise.txt", cases[i][0]);
        check_refusal(cases[i][0], read_noise(path, NOISE_KIND_UNSAID, &noise, &error), &error,
                      cases[i][1]);
    }
}

static void series_are_evenly_sampled(void) {
    static const char *const same[] = {"60 1\n120 -2.5\n180 3\n",
                                       "strain;t (min)\n1;1\n-2,5;2\n3;3\n", "1\n-2.5\n3\n",
                                       "strain\n1\n-2,5\n3\n"};
    data_series series;
    for (size_t i = 0; i < COUNT(same); i++) {
        const char *path = scratch_file("data.txt", same[i]);
        REQUIRE(series_read(path, i < 2 ? 0 : 60, &series, NULL) == EMRIBANK_OK);
        CU_ASSERT(series.count == 3 && series.delta_t_s == 60 && series.strain[1] == -2.5);
        CHECK_NEAR(series.start_s, i < 2 ? 60 : 0, 0);
        free(series.strain);
    }
    static const char *const bad[][2] = {{"0 1\n10 1\n20 1\n40 1\n50 1\n", ":4: time: the series"},
                                         {"0 1\n10 1\n10 1\n", ":3: time: 10 s does not follow"},
                                         {"0 nan\n10 1\n20 1\n", ":1: strain: 'nan'"},
                                         {"1\n2\n3\n", "step must be given"},
                                         {"0 1\n", "only one sample"}};
    for (size_t i = 0; i < COUNT(bad); i++) {
        emribank_error error = {0};
        const char *path = scratch_file("data.txt", bad[i][0]);
        check_refusal(bad[i][0], series_read(path, 0, &series, &error), &error, bad[i][1]);
    }
}

TEST_MAIN(TEST(every_spelling_gives_the_same_points), TEST(wide_encodings_are_read),
          TEST(bad_points_name_their_line_and_cause), TEST(random_tables_read_back_exactly),
          TEST(inputs_past_a_limit_are_refused), TEST(noise_files_give_one_curve),
          TEST(bad_noise_files_name_their_cause), TEST(series_are_evenly_sampled))
