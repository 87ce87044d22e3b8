/* What a terminal makes of characters. */
#pragma once

#include "base/text.h"

#include <stdint.h>

/* False for controls, line separators and the marks that reorder text. */
bool is_safe_to_show(uint32_t character);

/* The cells that UTF-8 text of safe characters takes. */
size_t shown_width(Text text);
