#include "review/concern.h"

#include <stdarg.h>
#include <stdio.h>

ssk_concern ssk_concern_of(ssk_verdict verdict, ssk_remedy remedy, const char *format, ...) {
    ssk_concern concern = {verdict, remedy, ""};
    va_list values;
    va_start(values, format);
    vsnprintf(concern.finding, sizeof concern.finding, format, values);
    va_end(values);
    return concern;
}
