import { assign } from "./assignment.js";
import type { ConfigSource, Lease, Report } from "./config-source.js";
import type { Deployment, Version } from "./deployment.js";
import { Installation } from "./installation.js";
import { Installer } from "./installer.js";
import type { Adapter } from "./types.js";
import type { Warnings } from "./warnings.js";

const STUCK_AFTER_MS = 10_000;

interface AdapterSourceOptions {
  agentId: string;
  adapter: Adapter<unknown>;
  localJson: string | undefined;
  switchWaitMs: number;
  warnings: Warnings;
  report: (report: Report) => void;
}

interface Waiter {
  sessionId: string | undefined;
  draw: number;
  admit: () => void;
}

/** Only one version can be installed at a time, so runs take turns by version. */
export class AdapterSource implements ConfigSource {
  readonly #options: AdapterSourceOptions;
  readonly #installation: Installation;
  readonly #waiters = new Set<Waiter>();
  #installer: Installer | undefined;
  #work: Promise<void> | undefined;
  #reconcileDue = false;
  #stuck = false;
  #stopped = false;
  #inFlight = 0;

  constructor(options: AdapterSourceOptions) {
    this.#options = options;
    this.#installation = new Installation(options.adapter, options.localJson ?? "{}");
    this.#start(async () => {
      const error = await this.#installation.identify([]);
      if (error) options.warnings.warn("adapter", `"${options.agentId}" has no readable config: ${error}`);
    });
  }

  /** The files may hold a candidate, which must not become the first version of a server that was reset. */
  async firstConfig(): Promise<string> {
    return this.#options.localJson ?? this.#installer?.deployment.stable.json ?? this.#installation.read();
  }

  adopt(deployment: Deployment): void {
    const { agentId, warnings } = this.#options;
    this.#installer?.stop();
    const installer = new Installer(deployment, {
      agentId,
      warnings,
      installation: this.#installation,
      onRetryDue: () => installer === this.#installer && this.#reconcileSoon(),
    });
    this.#installer = installer;
    if (this.#stuck) this.#reportStuck();
    this.#reconcileSoon();
  }

  async settled(): Promise<void> {
    while (this.#work) await this.#work;
  }

  acquire(sessionId: string | undefined, nested: boolean): Lease | Promise<Lease> {
    // A nested run would be waiting for its own parent.
    if (nested || this.#stuck || this.#stopped) return this.#lease();
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        waiter.admit();
        this.#advance();
      }, this.#options.switchWaitMs);
      const waiter: Waiter = {
        sessionId,
        draw: Math.random(),
        admit: () => {
          clearTimeout(timer);
          this.#waiters.delete(waiter);
          resolve(this.#lease());
        },
      };
      this.#waiters.add(waiter);
      this.#advance();
    });
  }

  stop(): void {
    this.#stopped = true;
    this.#installer?.stop();
    this.#advance();
  }

  #lease(): Lease {
    const { version, json, changes } = this.#installation;
    this.#inFlight++;
    return {
      version: this.#work ? null : version,
      json,
      release: () => {
        this.#inFlight--;
        this.#advance();
        return changes === this.#installation.changes;
      },
    };
  }

  #reconcileSoon(): void {
    this.#reconcileDue = true;
    this.#advance();
  }

  #advance(): void {
    if (this.#work) return;
    const installer = this.#installer;
    if (installer && this.#reconcileDue && !this.#stopped) {
      // A rollback does not wait for runs in flight: they may be the very ones that hang.
      this.#reconcileDue = false;
      return this.#start(() => this.#reconcile(installer));
    }
    // In order of arrival, or steady traffic on the installed version would starve the other.
    for (const waiter of this.#waiters) {
      const wanted = this.#switchFor(waiter);
      if (installer && wanted) {
        if (this.#inFlight === 0) this.#start(() => this.#switch(installer, wanted));
        return;
      }
      waiter.admit();
    }
  }

  #switchFor({ sessionId, draw }: Waiter): Version | undefined {
    if (this.#stopped) return undefined;
    return this.#installer?.switchFor(assign(this.#installer.deployment, sessionId, draw));
  }

  async #reconcile(installer: Installer): Promise<void> {
    await installer.reconcile();
    this.#report(installer);
  }

  async #switch(installer: Installer, wanted: Version): Promise<void> {
    const before = JSON.stringify(installer.report);
    await installer.install(wanted);
    if (this.#stuck || JSON.stringify(installer.report) !== before) this.#report(installer);
  }

  #report(installer: Installer): void {
    if (installer === this.#installer) this.#options.report(installer.report);
  }

  /** A call that hangs is reported but never overlapped, since it could still finish and undo its successor. */
  #start(work: () => Promise<void>): void {
    const watchdog = setTimeout(() => this.#reportStuck(), STUCK_AFTER_MS).unref();
    this.#work = work().finally(() => {
      clearTimeout(watchdog);
      this.#work = undefined;
      this.#stuck = false;
      if (!this.#reconcileDue) {
        for (const waiter of this.#waiters) if (!this.#switchFor(waiter)) waiter.admit();
      }
      this.#advance();
    });
  }

  #reportStuck(): void {
    const { agentId, warnings, report } = this.#options;
    const error = `The adapter has not answered for ${STUCK_AFTER_MS / 1000} seconds`;
    this.#stuck = true;
    warnings.warn("adapter", `${error}, so runs of "${agentId}" name no version.`);
    if (this.#installer) report({ ...this.#installer.report, error });
  }
}
