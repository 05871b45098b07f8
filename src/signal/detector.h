/* LISA in the long-wavelength limit (Cutler 1998, gr-qc/9703068): two right-angled detectors, 45
 * degrees apart, that cartwheel round the Sun in a year. */
#ifndef SIGNAL_DETECTOR_H
#define SIGNAL_DETECTOR_H

enum { CHANNEL_COUNT = 2 };

/* Unit vectors in ecliptic coordinates: towards the source, and the axes of h+. */
typedef struct {
    double source[3], p[3], q[3];
} sky_frame;

/* Channel c reads plus[c] h+ + cross[c] hx. */
typedef struct {
    double plus[CHANNEL_COUNT], cross[CHANNEL_COUNT];
} antenna_pattern;

sky_frame sky_frame_at(double theta, double phi, double polarization);

antenna_pattern detector_pattern(const sky_frame *sky, double time_s);

/* How many seconds a wave reaches LISA before it reaches the Sun. */
double detector_lead_s(const sky_frame *sky, double time_s);

#endif
