/* The whole of libemribank. Each of these headers also stands alone. */
#ifndef EMRIBANK_H
#define EMRIBANK_H

#include "base.h"
#include "dephasing.h"
#include "inspiral.h"
#include "match.h"
#include "model.h"
#include "noise.h"
#include "teukolsky.h"
#include "waveform.h"

#endif
