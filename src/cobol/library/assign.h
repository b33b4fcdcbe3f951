/* The name of a file, from its ASSIGN clause. */
#include <stddef.h>

#include <libcob.h>

/* Maps the name as GnuCOBOL does. The library does that, so the environment is never sent. */
__attribute__((visibility("hidden")))
void map_name(const cob_file *f, const cob_module *module, char *name, size_t room);
