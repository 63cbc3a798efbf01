import type { Report } from "./config-source.js";
import type { Deployment, Version } from "./deployment.js";
import type { Installation } from "./installation.js";
import { backoffMs } from "./timing.js";
import type { Warnings } from "./warnings.js";

const CANDIDATE_FIRST_RETRY_MS = 5000;
const CANDIDATE_LONGEST_RETRY_MS = 300_000;

interface InstallerOptions {
  agentId: string;
  installation: Installation;
  warnings: Warnings;
  /** Called when a failed install should be tried again. */
  onRetryDue: () => void;
}

/** Decides what to install for one deployment, and what follows when that fails. */
export class Installer {
  readonly deployment: Deployment;
  readonly #options: InstallerOptions;
  readonly #known: Version[];
  #stableError: string | undefined;
  #stableFailures = 0;
  #candidateFailures = 0;
  #candidateRests = false;
  #retry: NodeJS.Timeout | undefined;

  constructor(deployment: Deployment, options: InstallerOptions) {
    this.deployment = deployment;
    this.#options = options;
    this.#known = deployment.candidate ? [deployment.stable, deployment.candidate] : [deployment.stable];
  }

  get report(): Report {
    const { stable, candidate } = this.deployment;
    const candidateVersion = candidate && this.#candidateFailures === 0 ? candidate.version : null;
    return { version: stable.version, candidateVersion, error: this.#stableError };
  }

  /** What to install for a run. Nothing while an install is failing: retries follow the backoff, not the runs. */
  switchFor(assigned: Version): Version | undefined {
    if (this.#stableError !== undefined || this.#candidateRests) return undefined;
    return assigned.version === this.#options.installation.version ? undefined : assigned;
  }

  /** Installs what should be there with no run asking for it. */
  async reconcile(): Promise<void> {
    const { installation } = this.#options;
    const { stable, candidate } = this.deployment;
    await installation.identify(this.#known);
    if (this.#stableError !== undefined) return this.install(stable);
    this.#candidateRests = false;
    const onCandidate = candidate && (candidate.share >= 1 || candidate.version === installation.version);
    const wanted = onCandidate ? candidate : stable;
    if (wanted.version !== installation.version) await this.install(wanted);
  }

  async install(wanted: Version): Promise<void> {
    const { agentId, installation, warnings } = this.#options;
    if (wanted === this.deployment.stable) {
      const forward = installation.version !== null && wanted.version > installation.version;
      return this.#installStable(forward ? "apply" : "restore");
    }
    const error = await installation.install("apply", wanted, this.#known);
    this.#candidateFailures = error === undefined ? 0 : this.#candidateFailures + 1;
    if (error === undefined) return;
    this.#candidateRests = true;
    warnings.warn(
      "adapter",
      `"${agentId}" stays on stable, as candidate version ${wanted.version} did not install: ${error}`,
    );
    await this.#installStable("restore");
  }

  stop(): void {
    clearTimeout(this.#retry);
  }

  async #installStable(method: "apply" | "restore"): Promise<void> {
    const { agentId, installation, warnings } = this.#options;
    const { stable } = this.deployment;
    this.#stableError = await installation.install(method, stable, this.#known);
    this.#stableFailures = this.#stableError === undefined ? 0 : this.#stableFailures + 1;
    if (this.#stableError !== undefined) {
      warnings.warn(
        "adapter",
        `"${agentId}" could not install stable version ${stable.version}: ${this.#stableError}`,
      );
      this.#retryIn(backoffMs(this.#stableFailures, 500));
    } else if (this.#candidateRests) {
      this.#retryIn(backoffMs(this.#candidateFailures, CANDIDATE_FIRST_RETRY_MS, CANDIDATE_LONGEST_RETRY_MS));
    }
  }

  #retryIn(ms: number): void {
    clearTimeout(this.#retry);
    this.#retry = setTimeout(this.#options.onRetryDue, ms).unref();
  }
}
