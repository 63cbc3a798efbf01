CREATE TABLE `background_failures` (
	`task` text NOT NULL,
	`item_id` text NOT NULL,
	`error` text NOT NULL,
	`attempts` integer NOT NULL,
	`first_failed_at` integer NOT NULL,
	`retry_at` integer NOT NULL,
	PRIMARY KEY(`task`, `item_id`)
);
--> statement-breakpoint
CREATE TABLE `erasures` (
	`id` text PRIMARY KEY NOT NULL,
	`kind` text NOT NULL,
	`subject` text NOT NULL,
	`agent_id` text,
	`scope` text,
	`resume_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `guard_records` (
	`rollout_id` text NOT NULL,
	`key` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`rollout_id`, `key`)
);
--> statement-breakpoint
CREATE TABLE `judge_usage` (
	`judge_id` text NOT NULL,
	`day` integer NOT NULL,
	`judged` integer NOT NULL,
	`failed` integer NOT NULL,
	`input_tokens` integer NOT NULL,
	`output_tokens` integer NOT NULL,
	`cost_usd` real,
	PRIMARY KEY(`judge_id`, `day`),
	FOREIGN KEY (`judge_id`) REFERENCES `judges`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `judges` (
	`id` text PRIMARY KEY NOT NULL,
	`agent_id` text NOT NULL,
	`name` text NOT NULL,
	`revision` integer NOT NULL,
	`definition` text NOT NULL,
	`enabled` integer NOT NULL,
	`sample_rate` real NOT NULL,
	`daily_cap` integer NOT NULL,
	`after_seq` integer NOT NULL,
	`next_attempt_at` integer NOT NULL,
	`failures` integer DEFAULT 0 NOT NULL,
	`last_error` text,
	`created_at` integer NOT NULL,
	FOREIGN KEY (`agent_id`) REFERENCES `agents`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `judges_by_agent` ON `judges` (`agent_id`);--> statement-breakpoint
CREATE TABLE `person_logins` (
	`hash` text PRIMARY KEY NOT NULL,
	`person` text NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `run_scores` (
	`run_id` text NOT NULL,
	`name` text NOT NULL,
	`value` real NOT NULL,
	`agent_id` text,
	`ended_at` integer,
	PRIMARY KEY(`run_id`, `name`)
);
--> statement-breakpoint
CREATE INDEX `run_scores_by_end` ON `run_scores` (`agent_id`,`name`,`ended_at`);--> statement-breakpoint
CREATE TABLE `score_monitors` (
	`agent_id` text PRIMARY KEY NOT NULL,
	`due_at` integer,
	`state` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `score_monitors_by_due` ON `score_monitors` (`due_at`);--> statement-breakpoint
CREATE TABLE `score_rollups` (
	`agent_id` text NOT NULL,
	`width_ms` integer NOT NULL,
	`start` integer NOT NULL,
	`name` text NOT NULL,
	`version` integer NOT NULL,
	`count` integer NOT NULL,
	`sum` real NOT NULL,
	PRIMARY KEY(`agent_id`, `width_ms`, `start`, `name`, `version`)
);
--> statement-breakpoint
CREATE TABLE `scores` (
	`id` text PRIMARY KEY NOT NULL,
	`trace_id` text,
	`span_id` text,
	`agent_id` text,
	`session_id` text,
	`run_id` text,
	`name` text NOT NULL,
	`value` real NOT NULL,
	`source` text,
	`rank` integer NOT NULL,
	`is_audit` integer DEFAULT false NOT NULL,
	`actor` text NOT NULL,
	`at` integer NOT NULL,
	`comment` text,
	`scope` text
);
--> statement-breakpoint
CREATE INDEX `scores_by_run` ON `scores` (`run_id`,`name`) WHERE run_id is not null;--> statement-breakpoint
CREATE INDEX `scores_by_name` ON `scores` (`agent_id`,`name`,`at`);--> statement-breakpoint
CREATE INDEX `scores_waiting_for_trace` ON `scores` (`trace_id`) WHERE run_id is null;--> statement-breakpoint
CREATE INDEX `scores_waiting_since` ON `scores` (`at`) WHERE run_id is null;--> statement-breakpoint
CREATE INDEX `scores_by_time` ON `scores` (`at`);--> statement-breakpoint
CREATE INDEX `scores_of_spans` ON `scores` (`trace_id`) WHERE span_id is not null;--> statement-breakpoint
CREATE INDEX `scores_by_session` ON `scores` (`session_id`) WHERE session_id is not null;--> statement-breakpoint
CREATE TABLE `tombstones` (
	`hash` text PRIMARY KEY NOT NULL,
	`at` integer NOT NULL,
	`with_agent` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `tombstones_by_time` ON `tombstones` (`at`);--> statement-breakpoint
CREATE TABLE `waiting_content` (
	`position` integer PRIMARY KEY NOT NULL,
	`trace_id` text NOT NULL,
	`span_id` text NOT NULL,
	`at` integer NOT NULL,
	`events` text NOT NULL,
	`scope` text
);
--> statement-breakpoint
CREATE INDEX `waiting_content_by_trace` ON `waiting_content` (`trace_id`);--> statement-breakpoint
CREATE INDEX `waiting_content_by_time` ON `waiting_content` (`at`);--> statement-breakpoint
ALTER TABLE `agents` ADD `clocks` text;--> statement-breakpoint
ALTER TABLE `agents` ADD `standing` text;--> statement-breakpoint
ALTER TABLE `counters` ADD `erased` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
CREATE INDEX `counters_by_key` ON `counters` (`key`,`agent_id`,`hour`);--> statement-breakpoint
ALTER TABLE `destinations` ADD `scope` text;--> statement-breakpoint
ALTER TABLE `destinations` ADD `paused_until` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `destinations` ADD `disabled_reason` text;--> statement-breakpoint
ALTER TABLE `diagnoses` ADD `behaviour` text;--> statement-breakpoint
ALTER TABLE `evals` ADD `scope` text;--> statement-breakpoint
ALTER TABLE `jobs` ADD `identity` text;--> statement-breakpoint
ALTER TABLE `keys` ADD `scope` text;--> statement-breakpoint
ALTER TABLE `keys` ADD `expires_at` integer;--> statement-breakpoint
ALTER TABLE `keys` ADD `identity` text;--> statement-breakpoint
ALTER TABLE `keys` ADD `owner_name` text;--> statement-breakpoint
ALTER TABLE `patches` ADD `proposer_identity` text;--> statement-breakpoint
ALTER TABLE `patches` ADD `reverted_at` integer;--> statement-breakpoint
ALTER TABLE `prices` ADD `cache_read_usd_per_million` real;--> statement-breakpoint
ALTER TABLE `prices` ADD `cache_write_usd_per_million` real;--> statement-breakpoint
ALTER TABLE `rollbacks` ADD `stray_runs` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollbacks` ADD `last_stray_at` integer;--> statement-breakpoint
ALTER TABLE `rollbacks` ADD `reopened_at` integer;--> statement-breakpoint
ALTER TABLE `rollouts` ADD `prove` integer DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE `rollouts` ADD `verdict` text;--> statement-breakpoint
ALTER TABLE `rollouts` ADD `assessment` text;--> statement-breakpoint
ALTER TABLE `rollups` ADD `priced_runs` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollups` ADD `unpriced_runs` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollups` ADD `cost_usd` real DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollups` ADD `token_runs` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollups` ADD `input_tokens` real DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollups` ADD `output_tokens` real DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollups` ADD `cache_read_tokens` real DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `span_traces` ADD `reported` text;--> statement-breakpoint
ALTER TABLE `span_traces` ADD `key_id` text;--> statement-breakpoint
ALTER TABLE `span_traces` ADD `scope` text;--> statement-breakpoint
ALTER TABLE `spans` ADD `run_id` text;--> statement-breakpoint
ALTER TABLE `spans` ADD `call_key` text;--> statement-breakpoint
ALTER TABLE `spans` ADD `called_at` integer;--> statement-breakpoint
CREATE INDEX `spans_by_run` ON `spans` (`run_id`,`trace_id`);--> statement-breakpoint
CREATE INDEX `spans_by_call` ON `spans` (`call_key`,`called_at`) WHERE call_key is not null;--> statement-breakpoint
ALTER TABLE `suites` ADD `scope` text;--> statement-breakpoint
ALTER TABLE `traces` ADD `cache_read_tokens` integer;--> statement-breakpoint
ALTER TABLE `traces` ADD `cache_write_tokens` integer;--> statement-breakpoint
ALTER TABLE `traces` ADD `reasoning_tokens` integer;--> statement-breakpoint
ALTER TABLE `traces` ADD `key_id` text;--> statement-breakpoint
ALTER TABLE `traces` ADD `user_id` text;--> statement-breakpoint
CREATE INDEX `traces_by_user` ON `traces` (`user_id`,`agent_id`) WHERE user_id is not null;--> statement-breakpoint
CREATE INDEX `traces_failed_by_end` ON `traces` (`agent_id`,`ended_at`) WHERE not success;--> statement-breakpoint
CREATE INDEX `cases_by_id` ON `cases` (`id`);--> statement-breakpoint
CREATE INDEX `eval_results_by_case` ON `eval_results` (`case_id`);--> statement-breakpoint
UPDATE `traces` SET `ended_at` = unixepoch() * 1000 WHERE `started_at` > unixepoch() * 1000;--> statement-breakpoint
INSERT INTO "scores" ("id", "trace_id", "agent_id", "run_id", "name", "value", "source", "rank", "actor", "at", "comment")
SELECT 'outcome:' || "id", "id", "agent_id", "id", 'outcome', CASE WHEN "success" THEN 1 ELSE 0 END, json_extract("outcome", '$.source'),
	CASE WHEN coalesce(json_extract("outcome", '$.source'), '') <> 'feedback' THEN 0
		WHEN EXISTS (SELECT 1 FROM "feedback" WHERE "trace_id" = "traces"."id" AND "from_person") THEN 2 ELSE 1 END,
	json_extract("outcome", '$.actor'), round(unixepoch(json_extract("outcome", '$.at'), 'subsec') * 1000), json_extract("outcome", '$.reason')
FROM "traces" WHERE "outcome" IS NOT NULL;--> statement-breakpoint
UPDATE "rollouts" SET "assessment" = (
	SELECT "data" FROM "events"
	WHERE "events"."patch_id" = "rollouts"."patch_id" AND "type" IN ('patch.kept', 'patch.rolled_back')
) WHERE "ended_at" IS NOT NULL;--> statement-breakpoint
UPDATE "patches" SET "reverted_at" = (
	SELECT max("back"."decided_at") FROM "rollouts" "kept"
	JOIN "rollbacks" "back" ON "back"."agent_id" = "kept"."agent_id" AND "back"."decided_at" >= "kept"."ended_at"
	WHERE "kept"."patch_id" = "patches"."id" AND "back"."to_version" < "kept"."version" AND "back"."from_version" >= "kept"."version"
	AND NOT EXISTS (
		SELECT 1 FROM "rollbacks" "again"
		WHERE "again"."agent_id" = "kept"."agent_id" AND "again"."id" > "back"."id" AND "again"."to_version" = "kept"."version"
	)
) WHERE "status" = 'kept';--> statement-breakpoint
UPDATE "patches" SET "measure_at" = NULL WHERE "reverted_at" IS NOT NULL;--> statement-breakpoint
UPDATE "rollouts" SET "verdict" = (
	SELECT CASE "type" WHEN 'patch.kept' THEN 'no_worse' ELSE 'worse' END FROM "events"
	WHERE "events"."patch_id" = "rollouts"."patch_id" AND "type" IN ('patch.kept', 'patch.rolled_back') AND "actor" = 'guard'
);--> statement-breakpoint
UPDATE "rollouts" SET "verdict" = 'inconclusive' WHERE "verdict" IS NULL AND "referral" LIKE '{"verdict":"inconclusive"%';--> statement-breakpoint
UPDATE "rollouts" SET "due_at" = 0 WHERE "ended_at" IS NULL;--> statement-breakpoint
INSERT INTO "run_scores" ("run_id", "name", "value") SELECT "run_id", "name", "value" FROM "scores";--> statement-breakpoint
UPDATE "rollups" SET "priced_runs" = "sums"."priced", "unpriced_runs" = "sums"."unpriced", "cost_usd" = "sums"."cost",
  "token_runs" = "sums"."counted", "input_tokens" = "sums"."input", "output_tokens" = "sums"."output"
FROM (
  SELECT "agent_id", "width", "started_at" - "started_at" % "width" AS "start", coalesce("config_version", 0) AS "version",
    count("cost_usd") AS "priced", count(*) - count("cost_usd") AS "unpriced", coalesce(sum("cost_usd"), 0) AS "cost",
    count(coalesce("input_tokens", "output_tokens")) AS "counted",
    coalesce(sum("input_tokens" * 1.0), 0) AS "input", coalesce(sum("output_tokens" * 1.0), 0) AS "output"
  FROM "traces" CROSS JOIN (SELECT 60000 AS "width" UNION ALL SELECT 3600000 UNION ALL SELECT 86400000) AS "widths"
  WHERE coalesce("cost_usd", "input_tokens", "output_tokens") IS NOT NULL
  GROUP BY 1, 2, 3, 4
) AS "sums"
WHERE "rollups"."agent_id" = "sums"."agent_id" AND "rollups"."width_ms" = "sums"."width"
  AND "rollups"."start" = "sums"."start" AND "rollups"."version" = "sums"."version";
