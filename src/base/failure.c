#include "base/failure.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ssk_set_message(message *message, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message->text, sizeof message->text, format, arguments);
    va_end(arguments);
}

void ssk_prefix_message(message *cause, const char *format, ...) {
    message prefix, earlier = *cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix.text, sizeof prefix.text, format, arguments);
    va_end(arguments);
    ssk_set_message(cause, "%s: %s", prefix.text, earlier.text);
}

ssk_status ssk_io_failure(message *message, const char *path, const char *action) {
    ssk_set_message(message, "%s: cannot %s: %s", path, action, strerror(errno));
    return SSK_IO_ERROR;
}
