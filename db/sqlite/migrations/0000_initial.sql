CREATE TABLE `agents` (
	`id` text PRIMARY KEY NOT NULL,
	`created_at` integer NOT NULL,
	`settings` text NOT NULL,
	`stable_version` integer,
	`config_revision` integer DEFAULT 0 NOT NULL,
	`simulated` integer DEFAULT false NOT NULL
);
--> statement-breakpoint
CREATE TABLE `cases` (
	`suite` text NOT NULL,
	`id` text NOT NULL,
	`position` integer NOT NULL,
	`content` text NOT NULL,
	PRIMARY KEY(`suite`, `id`),
	FOREIGN KEY (`suite`) REFERENCES `suites`(`name`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `cited_traces` (
	`id` text PRIMARY KEY NOT NULL
);
--> statement-breakpoint
CREATE TABLE `counters` (
	`agent_id` text NOT NULL,
	`hour` integer NOT NULL,
	`key` text NOT NULL,
	`version` integer NOT NULL,
	`count` integer NOT NULL,
	`total` real NOT NULL,
	PRIMARY KEY(`agent_id`, `hour`, `key`, `version`)
);
--> statement-breakpoint
CREATE TABLE `cursors` (
	`name` text PRIMARY KEY NOT NULL,
	`position` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `deliveries` (
	`id` text PRIMARY KEY NOT NULL,
	`destination_id` text NOT NULL,
	`event_id` text NOT NULL,
	`status` text NOT NULL,
	`attempts` integer DEFAULT 0 NOT NULL,
	`created_at` integer NOT NULL,
	`next_attempt_at` integer NOT NULL,
	`error` text,
	FOREIGN KEY (`destination_id`) REFERENCES `destinations`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `deliveries_by_destination` ON `deliveries` (`destination_id`,`status`,`id`);--> statement-breakpoint
CREATE TABLE `destinations` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`created_at` integer NOT NULL,
	`topics` text NOT NULL,
	`target` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `diagnoses` (
	`trace_id` text PRIMARY KEY NOT NULL,
	`agent_id` text NOT NULL,
	`concerns` integer NOT NULL,
	`findings` text NOT NULL,
	`contribution` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `eval_results` (
	`eval_id` text NOT NULL,
	`position` integer NOT NULL,
	`case_id` text NOT NULL,
	`grade` text NOT NULL,
	`result` text NOT NULL,
	PRIMARY KEY(`eval_id`, `position`),
	FOREIGN KEY (`eval_id`) REFERENCES `evals`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `evals` (
	`id` text PRIMARY KEY NOT NULL,
	`suite` text NOT NULL,
	`agent_id` text,
	`patch_id` text,
	`label` text,
	`created_at` integer NOT NULL,
	`actor` text NOT NULL,
	`cases` integer NOT NULL,
	`pass_rate` real,
	`errored` integer NOT NULL,
	`mean_ms` real
);
--> statement-breakpoint
CREATE INDEX `evals_by_suite` ON `evals` (`suite`,`id`);--> statement-breakpoint
CREATE TABLE `events` (
	`seq` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`id` text NOT NULL,
	`at` integer NOT NULL,
	`type` text NOT NULL,
	`actor` text NOT NULL,
	`agent_id` text,
	`patch_id` text,
	`incident_id` text,
	`data` text NOT NULL,
	`hash` text NOT NULL,
	`previous_hash` text
);
--> statement-breakpoint
CREATE UNIQUE INDEX `events_id_unique` ON `events` (`id`);--> statement-breakpoint
CREATE INDEX `events_by_agent` ON `events` (`agent_id`,`seq`);--> statement-breakpoint
CREATE INDEX `events_by_type` ON `events` (`agent_id`,`type`,`at`);--> statement-breakpoint
CREATE INDEX `events_by_patch` ON `events` (`patch_id`);--> statement-breakpoint
CREATE INDEX `events_by_incident` ON `events` (`incident_id`);--> statement-breakpoint
CREATE TABLE `feedback` (
	`id` text PRIMARY KEY NOT NULL,
	`agent_id` text NOT NULL,
	`trace_id` text,
	`at` integer NOT NULL,
	`actor` text NOT NULL,
	`from_person` integer NOT NULL,
	`outcome` text NOT NULL,
	`notes` text NOT NULL,
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `feedback_by_agent` ON `feedback` (`agent_id`,`at`);--> statement-breakpoint
CREATE INDEX `feedback_by_trace` ON `feedback` (`trace_id`);--> statement-breakpoint
CREATE TABLE `incidents` (
	`id` text PRIMARY KEY NOT NULL,
	`agent_id` text NOT NULL,
	`kind` text NOT NULL,
	`status` text NOT NULL,
	`started_at` integer NOT NULL,
	`opened_at` integer NOT NULL,
	`closed_at` integer,
	`closed_reason` text,
	`root_cause` text,
	`problem_key` text,
	`patch_id` text,
	`title` text NOT NULL,
	`summary` text NOT NULL,
	`evidence` text NOT NULL,
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `incidents_by_agent` ON `incidents` (`agent_id`,`id`);--> statement-breakpoint
CREATE INDEX `incidents_by_status` ON `incidents` (`status`,`agent_id`);--> statement-breakpoint
CREATE TABLE `integrations` (
	`name` text PRIMARY KEY NOT NULL,
	`value` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `jobs` (
	`id` text PRIMARY KEY NOT NULL,
	`kind` text NOT NULL,
	`agent_id` text NOT NULL,
	`subject` text NOT NULL,
	`status` text NOT NULL,
	`actor` text NOT NULL,
	`attempts` integer DEFAULT 0 NOT NULL,
	`created_at` integer NOT NULL,
	`next_attempt_at` integer NOT NULL,
	`note` text
);
--> statement-breakpoint
CREATE INDEX `jobs_by_status` ON `jobs` (`status`,`next_attempt_at`);--> statement-breakpoint
CREATE INDEX `jobs_by_subject` ON `jobs` (`agent_id`,`subject`,`id`);--> statement-breakpoint
CREATE TABLE `keys` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`role` text NOT NULL,
	`origin` text NOT NULL,
	`hash` text NOT NULL,
	`hint` text,
	`created_at` integer NOT NULL,
	`revoked_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `keys_hash_unique` ON `keys` (`hash`);--> statement-breakpoint
CREATE TABLE `logins` (
	`hash` text PRIMARY KEY NOT NULL,
	`key_id` text NOT NULL,
	`kind` text NOT NULL,
	`expires_at` integer NOT NULL,
	FOREIGN KEY (`key_id`) REFERENCES `keys`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `monitors` (
	`agent_id` text PRIMARY KEY NOT NULL,
	`silent_at` integer,
	`state` text NOT NULL,
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `patches` (
	`id` text PRIMARY KEY NOT NULL,
	`agent_id` text NOT NULL,
	`status` text NOT NULL,
	`proposer` text NOT NULL,
	`proposed_by` text NOT NULL,
	`risk` text,
	`change_kind` text,
	`base_version` integer,
	`changes_code` integer DEFAULT false NOT NULL,
	`suggested_share` real,
	`fingerprint` text NOT NULL,
	`created_at` integer NOT NULL,
	`closed_at` integer,
	`closed_reason` text,
	`measure_at` integer,
	`effects` text,
	`gates` text,
	`review` text,
	`pull_request_url` text,
	`issue_url` text,
	`root_cause` text,
	`title` text NOT NULL,
	`rationale` text NOT NULL,
	`evidence` text NOT NULL,
	`change` text NOT NULL,
	`config` text NOT NULL,
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `patches_by_agent` ON `patches` (`agent_id`,`id`);--> statement-breakpoint
CREATE INDEX `patches_by_status` ON `patches` (`status`,`agent_id`);--> statement-breakpoint
CREATE INDEX `patches_to_measure` ON `patches` (`measure_at`);--> statement-breakpoint
CREATE INDEX `patches_by_result` ON `patches` (`agent_id`,`fingerprint`);--> statement-breakpoint
CREATE INDEX `patches_by_proposer` ON `patches` (`agent_id`,`proposer`,`created_at`);--> statement-breakpoint
CREATE TABLE `prices` (
	`model` text PRIMARY KEY NOT NULL,
	`input_usd_per_million` real NOT NULL,
	`output_usd_per_million` real NOT NULL
);
--> statement-breakpoint
CREATE TABLE `problems` (
	`agent_id` text NOT NULL,
	`key` text NOT NULL,
	`first_seen_at` integer NOT NULL,
	`last_seen_at` integer NOT NULL,
	`example` text NOT NULL,
	`trace_ids` text NOT NULL,
	PRIMARY KEY(`agent_id`, `key`)
);
--> statement-breakpoint
CREATE TABLE `revised_traces` (
	`id` text PRIMARY KEY NOT NULL,
	`trace_id` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `rollbacks` (
	`id` text PRIMARY KEY NOT NULL,
	`agent_id` text NOT NULL,
	`patch_id` text,
	`from_version` integer NOT NULL,
	`to_version` integer NOT NULL,
	`status` text NOT NULL,
	`reason` text NOT NULL,
	`error` text,
	`decided_at` integer NOT NULL,
	`confirmed_at` integer,
	`overdue_at` integer,
	`share` real NOT NULL,
	`restored_runs` integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE INDEX `rollbacks_by_agent` ON `rollbacks` (`agent_id`,`id`);--> statement-breakpoint
CREATE INDEX `rollbacks_by_patch` ON `rollbacks` (`patch_id`);--> statement-breakpoint
CREATE TABLE `rollout_points` (
	`rollout_id` text NOT NULL,
	`candidate_runs` integer NOT NULL,
	`readings` text NOT NULL,
	PRIMARY KEY(`rollout_id`, `candidate_runs`),
	FOREIGN KEY (`rollout_id`) REFERENCES `rollouts`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `rollouts` (
	`id` text PRIMARY KEY NOT NULL,
	`patch_id` text NOT NULL,
	`agent_id` text NOT NULL,
	`version` integer NOT NULL,
	`base_version` integer NOT NULL,
	`share` real NOT NULL,
	`started_at` integer NOT NULL,
	`ended_at` integer,
	`running_for` text,
	`after_seq` integer NOT NULL,
	`candidate_runs` integer NOT NULL,
	`control_runs` integer NOT NULL,
	`reason` text,
	`referral` text,
	`due_at` integer,
	`guard_settings` text NOT NULL,
	`guard_state` text NOT NULL,
	FOREIGN KEY (`patch_id`) REFERENCES `patches`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `rollouts_patchId_unique` ON `rollouts` (`patch_id`);--> statement-breakpoint
CREATE UNIQUE INDEX `rollouts_runningFor_unique` ON `rollouts` (`running_for`);--> statement-breakpoint
CREATE INDEX `rollouts_by_agent` ON `rollouts` (`agent_id`,`started_at`);--> statement-breakpoint
CREATE TABLE `rollups` (
	`agent_id` text NOT NULL,
	`width_ms` integer NOT NULL,
	`start` integer NOT NULL,
	`version` integer NOT NULL,
	`runs` integer NOT NULL,
	`successes` integer NOT NULL,
	`latency_sum_ms` real NOT NULL,
	`histogram` text NOT NULL,
	PRIMARY KEY(`agent_id`, `width_ms`, `start`, `version`)
);
--> statement-breakpoint
CREATE TABLE `span_traces` (
	`id` text PRIMARY KEY NOT NULL,
	`last_span_at` integer NOT NULL,
	`due_at` integer NOT NULL,
	`span_count` integer NOT NULL,
	`rooted` integer NOT NULL,
	`set_aside_for` text,
	`run_ids` text
);
--> statement-breakpoint
CREATE INDEX `span_traces_by_due` ON `span_traces` (`due_at`);--> statement-breakpoint
CREATE INDEX `span_traces_set_aside` ON `span_traces` (`set_aside_for`) WHERE set_aside_for is not null;--> statement-breakpoint
CREATE TABLE `spans` (
	`trace_id` text NOT NULL,
	`id` text NOT NULL,
	`span` text NOT NULL,
	PRIMARY KEY(`trace_id`, `id`)
);
--> statement-breakpoint
CREATE TABLE `suites` (
	`name` text PRIMARY KEY NOT NULL,
	`created_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `tool_sets` (
	`agent_id` text PRIMARY KEY NOT NULL,
	`fingerprint` text NOT NULL,
	`tools` text NOT NULL,
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `traces` (
	`seq` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`id` text NOT NULL,
	`agent_id` text NOT NULL,
	`started_at` integer NOT NULL,
	`ended_at` integer NOT NULL,
	`duration_ms` real NOT NULL,
	`success` integer NOT NULL,
	`failure_class` text,
	`incomplete` text,
	`imported` integer DEFAULT false NOT NULL,
	`config_version` integer,
	`session_id` text,
	`input_tokens` integer,
	`output_tokens` integer,
	`cost_usd` real,
	`outcome` text,
	`task` text,
	`error` text,
	`context` text,
	`input` text,
	`output` text,
	`steps` text
);
--> statement-breakpoint
CREATE UNIQUE INDEX `traces_id_unique` ON `traces` (`id`);--> statement-breakpoint
CREATE INDEX `traces_by_time` ON `traces` (`started_at`);--> statement-breakpoint
CREATE INDEX `traces_by_agent` ON `traces` (`agent_id`,`started_at`);--> statement-breakpoint
CREATE INDEX `traces_by_end` ON `traces` (`agent_id`,`ended_at`);--> statement-breakpoint
CREATE INDEX `traces_by_session` ON `traces` (`session_id`,`started_at`) WHERE session_id is not null;--> statement-breakpoint
CREATE INDEX `traces_failed_by_agent` ON `traces` (`agent_id`,`started_at`) WHERE not success;--> statement-breakpoint
CREATE TABLE `versions` (
	`agent_id` text NOT NULL,
	`version` integer NOT NULL,
	`base_version` integer,
	`label` text NOT NULL,
	`title` text NOT NULL,
	`patch_id` text,
	`created_at` integer NOT NULL,
	`config` text NOT NULL,
	PRIMARY KEY(`agent_id`, `version`),
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
