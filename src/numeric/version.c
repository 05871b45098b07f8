#include <emribank/base.h>

const char *emribank_version(void) {
    return EMRIBANK_VERSION;
}
