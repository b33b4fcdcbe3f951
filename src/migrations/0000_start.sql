CREATE TABLE `_audit` (
	`seq` integer PRIMARY KEY NOT NULL,
	`time_ms` integer NOT NULL,
	`user` text NOT NULL,
	`via` text NOT NULL,
	`origin` text,
	`op` text NOT NULL,
	`file` text,
	`file_id` integer,
	`key` blob,
	`key_length` integer,
	`before` blob,
	`after` blob,
	`details` text,
	`span` integer GENERATED ALWAYS AS (seq >> 16) VIRTUAL
);
--> statement-breakpoint
CREATE INDEX `_audit_by_key` ON `_audit` (`span`,`key`);--> statement-breakpoint
CREATE INDEX `_audit_by_file` ON `_audit` (`file`);--> statement-breakpoint
CREATE TABLE `_files` (
	`id` integer PRIMARY KEY NOT NULL,
	`definition` text NOT NULL,
	`rows` text DEFAULT 'none' NOT NULL,
	`loaded_to` blob,
	`loaded_count` integer DEFAULT 0 NOT NULL,
	`ready_seq` integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE `_state` (
	`journal` text PRIMARY KEY NOT NULL,
	`row_format` integer NOT NULL,
	`position` integer DEFAULT 0 NOT NULL,
	`seq` integer DEFAULT 0 NOT NULL,
	`last_frame` integer DEFAULT 0 NOT NULL,
	`last_frame_crc` integer DEFAULT 0 NOT NULL,
	`forgotten_seq` integer DEFAULT 0 NOT NULL
);
