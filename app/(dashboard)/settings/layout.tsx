import type { ReactNode } from "react";
import { PageHeader } from "@/components/ui/page-header";
import { LinkTabs } from "@/components/ui/tabs";

export default function SettingsLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <PageHeader title="Settings" />
      <LinkTabs
        label="Settings"
        tabs={[
          { href: "/settings", label: "Notifications" },
          { href: "/settings/keys", label: "Keys" },
          { href: "/settings/prices", label: "Prices" },
          { href: "/settings/integrations", label: "Integrations" },
          { href: "/settings/privacy", label: "Privacy" },
        ]}
      />
      {children}
    </>
  );
}
