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
CREATE TABLE `guard_records` (
	`rollout_id` text NOT NULL,
	`key` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`rollout_id`, `key`)
);
--> statement-breakpoint
ALTER TABLE `agents` ADD `clocks` text;--> statement-breakpoint
ALTER TABLE `patches` ADD `reverted_at` integer;--> statement-breakpoint
ALTER TABLE `rollbacks` ADD `stray_runs` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `rollbacks` ADD `last_stray_at` integer;--> statement-breakpoint
ALTER TABLE `rollbacks` ADD `reopened_at` integer;--> statement-breakpoint
ALTER TABLE `rollouts` ADD `prove` integer DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE `rollouts` ADD `verdict` text;--> statement-breakpoint
ALTER TABLE `rollouts` ADD `assessment` text;--> statement-breakpoint
CREATE INDEX `traces_failed_by_end` ON `traces` (`agent_id`,`ended_at`) WHERE not success;--> statement-breakpoint
UPDATE `traces` SET `ended_at` = unixepoch() * 1000 WHERE `started_at` > unixepoch() * 1000;
--> statement-breakpoint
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
UPDATE "patches" SET "measure_at" = NULL WHERE "reverted_at" IS NOT NULL;
--> statement-breakpoint
UPDATE "rollouts" SET "verdict" = (
	SELECT CASE "type" WHEN 'patch.kept' THEN 'no_worse' ELSE 'worse' END FROM "events"
	WHERE "events"."patch_id" = "rollouts"."patch_id" AND "type" IN ('patch.kept', 'patch.rolled_back') AND "actor" = 'guard'
);--> statement-breakpoint
UPDATE "rollouts" SET "verdict" = 'inconclusive' WHERE "verdict" IS NULL AND "referral" LIKE '{"verdict":"inconclusive"%';--> statement-breakpoint
UPDATE "rollouts" SET "due_at" = 0 WHERE "ended_at" IS NULL;
