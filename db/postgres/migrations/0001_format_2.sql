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
CREATE TABLE "erasures" (
	"id" text PRIMARY KEY NOT NULL,
	"kind" text NOT NULL,
	"subject" text NOT NULL,
	"agent_id" text,
	"scope" text,
	"resume_at" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "guard_records" (
	"rollout_id" text NOT NULL,
	"key" text NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "guard_records_rollout_id_key_pk" PRIMARY KEY("rollout_id","key")
);
--> statement-breakpoint
CREATE TABLE "judge_usage" (
	"judge_id" text NOT NULL,
	"day" bigint NOT NULL,
	"judged" bigint NOT NULL,
	"failed" bigint NOT NULL,
	"input_tokens" bigint NOT NULL,
	"output_tokens" bigint NOT NULL,
	"cost_usd" double precision,
	CONSTRAINT "judge_usage_judge_id_day_pk" PRIMARY KEY("judge_id","day")
);
--> statement-breakpoint
CREATE TABLE "judges" (
	"id" text PRIMARY KEY NOT NULL,
	"agent_id" text NOT NULL,
	"name" text NOT NULL,
	"revision" bigint NOT NULL,
	"definition" text NOT NULL,
	"enabled" boolean NOT NULL,
	"sample_rate" double precision NOT NULL,
	"daily_cap" bigint NOT NULL,
	"after_seq" bigint NOT NULL,
	"next_attempt_at" bigint NOT NULL,
	"failures" bigint DEFAULT 0 NOT NULL,
	"last_error" text,
	"created_at" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "person_logins" (
	"hash" text PRIMARY KEY NOT NULL,
	"person" text NOT NULL,
	"expires_at" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "run_scores" (
	"run_id" text NOT NULL,
	"name" text NOT NULL,
	"value" double precision NOT NULL,
	"agent_id" text,
	"ended_at" bigint,
	CONSTRAINT "run_scores_run_id_name_pk" PRIMARY KEY("run_id","name")
);
--> statement-breakpoint
CREATE TABLE "score_monitors" (
	"agent_id" text PRIMARY KEY NOT NULL,
	"due_at" bigint,
	"state" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "score_rollups" (
	"agent_id" text NOT NULL,
	"width_ms" bigint NOT NULL,
	"start" bigint NOT NULL,
	"name" text NOT NULL,
	"version" bigint NOT NULL,
	"count" bigint NOT NULL,
	"sum" double precision NOT NULL,
	CONSTRAINT "score_rollups_agent_id_width_ms_start_name_version_pk" PRIMARY KEY("agent_id","width_ms","start","name","version")
);
--> statement-breakpoint
CREATE TABLE "scores" (
	"id" text PRIMARY KEY NOT NULL,
	"trace_id" text,
	"span_id" text,
	"agent_id" text,
	"session_id" text,
	"run_id" text,
	"name" text NOT NULL,
	"value" double precision NOT NULL,
	"source" text,
	"rank" bigint NOT NULL,
	"is_audit" boolean DEFAULT false NOT NULL,
	"actor" text NOT NULL,
	"at" bigint NOT NULL,
	"comment" text,
	"scope" text
);
--> statement-breakpoint
CREATE TABLE "tombstones" (
	"hash" text PRIMARY KEY NOT NULL,
	"at" bigint NOT NULL,
	"with_agent" boolean NOT NULL
);
--> statement-breakpoint
CREATE TABLE "waiting_content" (
	"position" bigint PRIMARY KEY NOT NULL,
	"trace_id" text NOT NULL,
	"span_id" text NOT NULL,
	"at" bigint NOT NULL,
	"events" text NOT NULL,
	"scope" text
);
--> statement-breakpoint
ALTER TABLE "agents" ADD COLUMN "clocks" text;--> statement-breakpoint
ALTER TABLE "agents" ADD COLUMN "standing" text;--> statement-breakpoint
ALTER TABLE "counters" ADD COLUMN "erased" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "destinations" ADD COLUMN "scope" text;--> statement-breakpoint
ALTER TABLE "destinations" ADD COLUMN "paused_until" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "destinations" ADD COLUMN "disabled_reason" text;--> statement-breakpoint
ALTER TABLE "diagnoses" ADD COLUMN "behaviour" text;--> statement-breakpoint
ALTER TABLE "evals" ADD COLUMN "scope" text;--> statement-breakpoint
ALTER TABLE "jobs" ADD COLUMN "identity" text;--> statement-breakpoint
ALTER TABLE "keys" ADD COLUMN "scope" text;--> statement-breakpoint
ALTER TABLE "keys" ADD COLUMN "expires_at" bigint;--> statement-breakpoint
ALTER TABLE "keys" ADD COLUMN "identity" text;--> statement-breakpoint
ALTER TABLE "keys" ADD COLUMN "owner_name" text;--> statement-breakpoint
ALTER TABLE "patches" ADD COLUMN "proposer_identity" text;--> statement-breakpoint
ALTER TABLE "patches" ADD COLUMN "reverted_at" bigint;--> statement-breakpoint
ALTER TABLE "prices" ADD COLUMN "cache_read_usd_per_million" double precision;--> statement-breakpoint
ALTER TABLE "prices" ADD COLUMN "cache_write_usd_per_million" double precision;--> statement-breakpoint
ALTER TABLE "rollbacks" ADD COLUMN "stray_runs" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollbacks" ADD COLUMN "last_stray_at" bigint;--> statement-breakpoint
ALTER TABLE "rollbacks" ADD COLUMN "reopened_at" bigint;--> statement-breakpoint
ALTER TABLE "rollouts" ADD COLUMN "prove" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "rollouts" ADD COLUMN "verdict" text;--> statement-breakpoint
ALTER TABLE "rollouts" ADD COLUMN "assessment" text;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "priced_runs" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "unpriced_runs" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "cost_usd" double precision DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "token_runs" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "input_tokens" double precision DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "output_tokens" double precision DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "rollups" ADD COLUMN "cache_read_tokens" double precision DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "span_traces" ADD COLUMN "reported" text;--> statement-breakpoint
ALTER TABLE "span_traces" ADD COLUMN "key_id" text;--> statement-breakpoint
ALTER TABLE "span_traces" ADD COLUMN "scope" text;--> statement-breakpoint
ALTER TABLE "spans" ADD COLUMN "run_id" text;--> statement-breakpoint
ALTER TABLE "spans" ADD COLUMN "call_key" text;--> statement-breakpoint
ALTER TABLE "spans" ADD COLUMN "called_at" bigint;--> statement-breakpoint
ALTER TABLE "suites" ADD COLUMN "scope" text;--> statement-breakpoint
ALTER TABLE "traces" ADD COLUMN "cache_read_tokens" bigint;--> statement-breakpoint
ALTER TABLE "traces" ADD COLUMN "cache_write_tokens" bigint;--> statement-breakpoint
ALTER TABLE "traces" ADD COLUMN "reasoning_tokens" bigint;--> statement-breakpoint
ALTER TABLE "traces" ADD COLUMN "key_id" text;--> statement-breakpoint
ALTER TABLE "traces" ADD COLUMN "user_id" text;--> statement-breakpoint
ALTER TABLE "judge_usage" ADD CONSTRAINT "judge_usage_judge_id_judges_id_fk" FOREIGN KEY ("judge_id") REFERENCES "public"."judges"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "judges" ADD CONSTRAINT "judges_agent_id_agents_id_fk" FOREIGN KEY ("agent_id") REFERENCES "public"."agents"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "judges_by_agent" ON "judges" USING btree ("agent_id");--> statement-breakpoint
CREATE INDEX "run_scores_by_end" ON "run_scores" USING btree ("agent_id","name","ended_at");--> statement-breakpoint
CREATE INDEX "score_monitors_by_due" ON "score_monitors" USING btree ("due_at");--> statement-breakpoint
CREATE INDEX "scores_by_run" ON "scores" USING btree ("run_id","name") WHERE run_id is not null;--> statement-breakpoint
CREATE INDEX "scores_by_name" ON "scores" USING btree ("agent_id","name","at");--> statement-breakpoint
CREATE INDEX "scores_waiting_for_trace" ON "scores" USING btree ("trace_id") WHERE run_id is null;--> statement-breakpoint
CREATE INDEX "scores_waiting_since" ON "scores" USING btree ("at") WHERE run_id is null;--> statement-breakpoint
CREATE INDEX "scores_by_time" ON "scores" USING btree ("at");--> statement-breakpoint
CREATE INDEX "scores_of_spans" ON "scores" USING btree ("trace_id") WHERE span_id is not null;--> statement-breakpoint
CREATE INDEX "scores_by_session" ON "scores" USING btree ("session_id") WHERE session_id is not null;--> statement-breakpoint
CREATE INDEX "tombstones_by_time" ON "tombstones" USING btree ("at");--> statement-breakpoint
CREATE INDEX "waiting_content_by_trace" ON "waiting_content" USING btree ("trace_id");--> statement-breakpoint
CREATE INDEX "waiting_content_by_time" ON "waiting_content" USING btree ("at");--> statement-breakpoint
CREATE INDEX "cases_by_id" ON "cases" USING btree ("id");--> statement-breakpoint
CREATE INDEX "counters_by_key" ON "counters" USING btree ("key","agent_id","hour");--> statement-breakpoint
CREATE INDEX "eval_results_by_case" ON "eval_results" USING btree ("case_id");--> statement-breakpoint
CREATE INDEX "spans_by_run" ON "spans" USING btree ("run_id","trace_id");--> statement-breakpoint
CREATE INDEX "spans_by_call" ON "spans" USING btree ("call_key","called_at") WHERE call_key is not null;--> statement-breakpoint
CREATE INDEX "traces_by_user" ON "traces" USING btree ("user_id","agent_id") WHERE user_id is not null;--> statement-breakpoint
CREATE INDEX "traces_failed_by_end" ON "traces" USING btree ("agent_id","ended_at") WHERE not success;--> statement-breakpoint
UPDATE "traces" SET "ended_at" = extract(epoch from now()) * 1000 WHERE "started_at" > extract(epoch from now()) * 1000;--> statement-breakpoint
INSERT INTO "scores" ("id", "trace_id", "agent_id", "run_id", "name", "value", "source", "rank", "actor", "at", "comment")
SELECT 'outcome:' || "id", "id", "agent_id", "id", 'outcome', CASE WHEN "success" THEN 1 ELSE 0 END, ("outcome"::json ->> 'source'),
	CASE WHEN coalesce(("outcome"::json ->> 'source'), '') <> 'feedback' THEN 0
		WHEN EXISTS (SELECT 1 FROM "feedback" WHERE "trace_id" = "traces"."id" AND "from_person") THEN 2 ELSE 1 END,
	("outcome"::json ->> 'actor'), extract(epoch from ("outcome"::json ->> 'at')::timestamptz) * 1000, ("outcome"::json ->> 'reason')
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
