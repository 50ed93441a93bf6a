/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MESSAGE_SIZE = 640 }; /* holds the longest list of choices */

static _Thread_local char message[MESSAGE_SIZE];

const char *ofl_error_message(void)
{
    return message;
}

void ofl_set_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *letter = message; *letter != '\0'; letter++) {
        if ((unsigned char)*letter < ' ') { /* a user's text must not break the line */
            *letter = ' ';
        }
    }
}

ofl_status ofl_check_range(const char *setting, double value, double low, double high)
{
    if (value >= low && value <= high) {
        return OFL_OK;
    }
    return OFL_FAIL("%s is %.10g, but must be from %.10g to %.10g", setting, value, low, high);
}

ofl_status ofl_find_choice(const char *setting, const char *name, const char *(*name_at)(size_t),
                           size_t *index)
{
    const char *wanted = name ? name : "";
    for (*index = 0; name_at(*index); ++*index) {
        if (strcmp(wanted, name_at(*index)) == 0) {
            return OFL_OK;
        }
    }
    char choices[MESSAGE_SIZE] = "";
    for (size_t i = 0; name_at(i); i++) {
        const size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", i ? ", " : "", name_at(i));
    }
    return OFL_FAIL("%s is '%s', but must be one of: %s", setting,
                    strlen(wanted) <= 80 ? wanted : "(a very long text)", choices);
}
