#define _GNU_SOURCE
#include "assign.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Appends a part of a name, or what DD_part, dd_part or part holds in the environment. */
static void add_mapped(char *name, size_t room, const char *part, int may_map) {
  const char *mangle = getenv("COB_ENV_MANGLE"), *value = NULL;
  int mangles = mangle && *mangle && (strchr("1YyTt", *mangle) || !strcasecmp(mangle, "on"));
  char variable[3 + COB_FILE_BUFF];
  snprintf(variable, sizeof variable, "DD_%s", part + (*part == '$'));
  for (char *c = variable + 3; *c; c++) {
    if (*c == '.' || (mangles && !isalnum((unsigned char)*c))) *c = '_';
  }
  for (int i = 0; i < 3 && may_map && *part != '.' && !(value && *value); i++) {
    if (i == 1) memcpy(variable, "dd", 2);
    value = getenv(variable + (i == 2 ? 3 : 0));
  }
  snprintf(name + strlen(name), room - strlen(name), "%s", value && *value ? value : part);
}

void map_name(const cob_file *f, const cob_module *module, char *name, size_t room) {
  char assigned[COB_FILE_BUFF] = "";
  if (f->assign && f->assign->data) {
    snprintf(assigned, sizeof assigned, "%.*s", (int)f->assign->size, f->assign->data);
  }
  for (size_t end = strlen(assigned); end > 0 && assigned[end - 1] == ' ';) assigned[--end] = 0;
  int maps = module->flag_filename_mapping && *assigned != '-' && !isdigit((unsigned char)*assigned);
  *name = 0;
  for (char *rest = assigned, *part; (part = strsep(&rest, "/\\"));) {
    add_mapped(name, room, part, maps && *part && (part == assigned || *part == '$'));
    if (rest) add_mapped(name, room, "/", 0);
  }
}
