#include "store/noise_attributes.h"

#include <stdio.h>
#include <string.h>

void layout_set_noise(file_layout *layout, const noise_spec *noise) {
    if (!noise->is_file) {
        layout_set_text(layout, "noise", noise->source);
        return;
    }
    layout_set_note(layout, "noise", noise->source);
    layout_set_text(layout, "noise_kind", noise->kind == NOISE_KIND_ASD ? "asd" : "psd");
    layout_set_hash(layout, "noise_digest", noise->digest);
}

bool layout_noise(const file_layout *layout, noise_spec *noise) {
    const char *source = layout_text(layout, "noise"), *kind = layout_text(layout, "noise_kind");
    *noise = (noise_spec){0};
    if (!source)
        return false;
    snprintf(noise->source, sizeof noise->source, "%s", source);
    noise->is_file = layout_hash(layout, "noise_digest", &noise->digest);
    if (kind)
        noise->kind = strcmp(kind, "asd") == 0 ? NOISE_KIND_ASD : NOISE_KIND_PSD;
    return true;
}
