#pragma once

#include "program/program.h"

extern const command run_command, table_command, compare_command, accuracy_command;
