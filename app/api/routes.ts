import type { RouteTable } from "@/lib/http/openapi";
import * as metrics from "../metrics/route";
import * as ofrepEvaluateFlag from "../ofrep/v1/evaluate/flags/[id]/route";
import * as ofrepEvaluateFlags from "../ofrep/v1/evaluate/flags/route";
import * as signInLink from "../sign-in/link/route";
import * as signInCallback from "../sign-in/oidc/callback/route";
import * as signInOidc from "../sign-in/oidc/route";
import * as otlpLogs from "../v1/logs/route";
import * as otlpMetrics from "../v1/metrics/route";
import * as otlpTraces from "../v1/traces/route";
import * as agentChangelog from "./v1/agents/[id]/changelog/route";
import * as agentConfig from "./v1/agents/[id]/config/route";
import * as agentHealth from "./v1/agents/[id]/health/route";
import * as agentHexagram from "./v1/agents/[id]/hexagram/route";
import * as agentJudges from "./v1/agents/[id]/judges/route";
import * as agentJudgesTry from "./v1/agents/[id]/judges/try/route";
import * as agentLabels from "./v1/agents/[id]/labels/route";
import * as agentLatency from "./v1/agents/[id]/latency/route";
import * as agentMetrics from "./v1/agents/[id]/metrics/route";
import * as agentCases from "./v1/agents/[id]/cases/route";
import * as agentProblems from "./v1/agents/[id]/problems/route";
import * as agentReports from "./v1/agents/[id]/reports/route";
import * as agentRollback from "./v1/agents/[id]/rollback/route";
import * as agent from "./v1/agents/[id]/route";
import * as agentRunStarts from "./v1/agents/[id]/run-starts/route";
import * as agentSettings from "./v1/agents/[id]/settings/route";
import * as agentSuggestions from "./v1/agents/[id]/suggestions/route";
import * as agentTools from "./v1/agents/[id]/tools/route";
import * as agentTrigger from "./v1/agents/[id]/trigger/route";
import * as agentVersions from "./v1/agents/[id]/versions/route";
import * as agents from "./v1/agents/route";
import * as destinationEnable from "./v1/destinations/[id]/enable/route";
import * as destination from "./v1/destinations/[id]/route";
import * as destinationTest from "./v1/destinations/[id]/test/route";
import * as destinations from "./v1/destinations/route";
import * as erasures from "./v1/erasures/route";
import * as evals from "./v1/evals/route";
import * as eventsExport from "./v1/events/export/route";
import * as events from "./v1/events/route";
import * as exportTraces from "./v1/export/route";
import * as feedback from "./v1/feedback/route";
import * as health from "./v1/health/route";
import * as importTraces from "./v1/import/route";
import * as incidentClose from "./v1/incidents/[id]/close/route";
import * as incidentDefer from "./v1/incidents/[id]/defer/route";
import * as incident from "./v1/incidents/[id]/route";
import * as incidents from "./v1/incidents/route";
import * as incidentsStreaks from "./v1/incidents/streaks/route";
import * as integrationsGithub from "./v1/integrations/github/route";
import * as integrationsGithubTest from "./v1/integrations/github/test/route";
import * as integrationsModel from "./v1/integrations/model/route";
import * as integrationsModelTest from "./v1/integrations/model/test/route";
import * as job from "./v1/jobs/[id]/route";
import * as judgeAgreement from "./v1/judges/[id]/agreement/route";
import * as judge from "./v1/judges/[id]/route";
import * as key from "./v1/keys/[id]/route";
import * as keys from "./v1/keys/route";
import * as login from "./v1/login/route";
import * as patchApprove from "./v1/patches/[id]/approve/route";
import * as patchConfigs from "./v1/patches/[id]/configs/route";
import * as patchGate from "./v1/patches/[id]/gate/route";
import * as patchIssue from "./v1/patches/[id]/issue/route";
import * as patchKeep from "./v1/patches/[id]/keep/route";
import * as patchLabels from "./v1/patches/[id]/labels/route";
import * as patchNarrow from "./v1/patches/[id]/narrow/route";
import * as patchReject from "./v1/patches/[id]/reject/route";
import * as patchReview from "./v1/patches/[id]/review/route";
import * as patch from "./v1/patches/[id]/route";
import * as patchStatus from "./v1/patches/[id]/status/route";
import * as patches from "./v1/patches/route";
import * as prices from "./v1/prices/route";
import * as redaction from "./v1/redaction/route";
import * as redactionTest from "./v1/redaction/test/route";
import * as scores from "./v1/scores/route";
import * as session from "./v1/sessions/[id]/route";
import * as sessions from "./v1/sessions/route";
import * as suiteCases from "./v1/suites/[id]/cases/route";
import * as suite from "./v1/suites/[id]/route";
import * as suites from "./v1/suites/route";
import * as traceOutcome from "./v1/traces/[id]/outcome/route";
import * as trace from "./v1/traces/[id]/route";
import * as traces from "./v1/traces/route";

/** Every route, for the OpenAPI document. A test holds this equal to the files. */
export const ROUTES: RouteTable = {
  "/api/v1/agents/{id}/changelog": agentChangelog,
  "/api/v1/agents/{id}/config": agentConfig,
  "/api/v1/agents/{id}/health": agentHealth,
  "/api/v1/agents/{id}/hexagram": agentHexagram,
  "/api/v1/agents/{id}/judges": agentJudges,
  "/api/v1/agents/{id}/judges/try": agentJudgesTry,
  "/api/v1/agents/{id}/labels": agentLabels,
  "/api/v1/agents/{id}/latency": agentLatency,
  "/api/v1/agents/{id}/metrics": agentMetrics,
  "/api/v1/agents/{id}/problems": agentProblems,
  "/api/v1/agents/{id}/cases": agentCases,
  "/api/v1/agents/{id}/reports": agentReports,
  "/api/v1/agents/{id}/rollback": agentRollback,
  "/api/v1/agents/{id}": agent,
  "/api/v1/agents/{id}/run-starts": agentRunStarts,
  "/api/v1/agents/{id}/settings": agentSettings,
  "/api/v1/agents/{id}/suggestions": agentSuggestions,
  "/api/v1/agents/{id}/tools": agentTools,
  "/api/v1/agents/{id}/trigger": agentTrigger,
  "/api/v1/agents/{id}/versions": agentVersions,
  "/api/v1/agents": agents,
  "/api/v1/destinations/{id}": destination,
  "/api/v1/destinations/{id}/enable": destinationEnable,
  "/api/v1/destinations/{id}/test": destinationTest,
  "/api/v1/destinations": destinations,
  "/api/v1/evals": evals,
  "/api/v1/erasures": erasures,
  "/api/v1/events/export": eventsExport,
  "/api/v1/events": events,
  "/api/v1/export": exportTraces,
  "/api/v1/feedback": feedback,
  "/api/v1/health": health,
  "/api/v1/import": importTraces,
  "/api/v1/incidents/{id}/close": incidentClose,
  "/api/v1/incidents/{id}/defer": incidentDefer,
  "/api/v1/incidents/{id}": incident,
  "/api/v1/incidents": incidents,
  "/api/v1/incidents/streaks": incidentsStreaks,
  "/api/v1/integrations/github": integrationsGithub,
  "/api/v1/integrations/github/test": integrationsGithubTest,
  "/api/v1/integrations/model": integrationsModel,
  "/api/v1/integrations/model/test": integrationsModelTest,
  "/api/v1/jobs/{id}": job,
  "/api/v1/judges/{id}/agreement": judgeAgreement,
  "/api/v1/judges/{id}": judge,
  "/api/v1/keys/{id}": key,
  "/api/v1/keys": keys,
  "/api/v1/login": login,
  "/api/v1/patches/{id}/approve": patchApprove,
  "/api/v1/patches/{id}/configs": patchConfigs,
  "/api/v1/patches/{id}/gate": patchGate,
  "/api/v1/patches/{id}/issue": patchIssue,
  "/api/v1/patches/{id}/keep": patchKeep,
  "/api/v1/patches/{id}/labels": patchLabels,
  "/api/v1/patches/{id}/narrow": patchNarrow,
  "/api/v1/patches/{id}/reject": patchReject,
  "/api/v1/patches/{id}/review": patchReview,
  "/api/v1/patches/{id}": patch,
  "/api/v1/patches/{id}/status": patchStatus,
  "/api/v1/patches": patches,
  "/api/v1/prices": prices,
  "/api/v1/redaction": redaction,
  "/api/v1/redaction/test": redactionTest,
  "/api/v1/scores": scores,
  "/api/v1/sessions/{id}": session,
  "/api/v1/sessions": sessions,
  "/api/v1/suites/{id}/cases": suiteCases,
  "/api/v1/suites/{id}": suite,
  "/api/v1/suites": suites,
  "/api/v1/traces/{id}/outcome": traceOutcome,
  "/api/v1/traces/{id}": trace,
  "/api/v1/traces": traces,
  "/metrics": metrics,
  "/ofrep/v1/evaluate/flags/{id}": ofrepEvaluateFlag,
  "/ofrep/v1/evaluate/flags": ofrepEvaluateFlags,
  "/sign-in/link": signInLink,
  "/sign-in/oidc": signInOidc,
  "/sign-in/oidc/callback": signInCallback,
  "/v1/logs": otlpLogs,
  "/v1/metrics": otlpMetrics,
  "/v1/traces": otlpTraces,
};
