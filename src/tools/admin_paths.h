/* saint-admin paths: lists, adds, drops and suggests materialised paths. */
#pragma once

#include "src/tools/database.h"

/* `arguments` are those after the database. `drop_all` is --drop. Returns the exit status. */
int admin_paths(const char *database, ToolArguments arguments, bool drop_all, const DatabaseOptions *options);
