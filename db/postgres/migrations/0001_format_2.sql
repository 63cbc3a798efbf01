CREATE TABLE "background_failures" (
	"task" text NOT NULL,
	"item_id" text NOT NULL,
	"error" text NOT NULL,
	"attempts" bigint NOT NULL,
	"first_failed_at" bigint NOT NULL,
	"retry_at" bigint NOT NULL,
	CONSTRAINT "background_failures_task_item_id_pk" PRIMARY KEY("task","item_id")
);
--> statement-breakpoint
CREATE TABLE "guard_records" (
	"rollout_id" text NOT NULL,
	"key" text NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "guard_records_rollout_id_key_pk" PRIMARY KEY("rollout_id","key")
);
--> statement-breakpoint
ALTER TABLE "agents" ADD COLUMN "clocks" text;--> statement-breakpoint
ALTER TABLE "patches" ADD COLUMN "reverted_at" bigint;--> statement-breakpoint
ALTER TABLE "rollbacks" ADD COLUMN "stray_runs" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollbacks" ADD COLUMN "last_stray_at" bigint;--> statement-breakpoint
ALTER TABLE "rollbacks" ADD COLUMN "reopened_at" bigint;--> statement-breakpoint
ALTER TABLE "rollouts" ADD COLUMN "prove" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "rollouts" ADD COLUMN "verdict" text;--> statement-breakpoint
ALTER TABLE "rollouts" ADD COLUMN "assessment" text;--> statement-breakpoint
CREATE INDEX "traces_failed_by_end" ON "traces" USING btree ("agent_id","ended_at") WHERE not success;--> statement-breakpoint
UPDATE "traces" SET "ended_at" = extract(epoch from now()) * 1000 WHERE "started_at" > extract(epoch from now()) * 1000;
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
