// Signs in, learns the line, and shows the page that the address names.

import { alarmsPage } from "./alarms/page.js";
import { auditPage } from "./alarms/audit.js";
import { call, isUnknownToken, keepToken } from "./core/api.js";
import { fill, h } from "./core/dom.js";
import { stayLive } from "./core/live.js";
import { adopt } from "./core/model.js";
import { present } from "./core/route.js";
import { linePage } from "./line/page.js";
import { nodePage } from "./node/page.js";
import { networkPage } from "./pages/network.js";
import { signIn } from "./pages/sign-in.js";
import { simulated, simulationPage } from "./pages/simulation.js";
import { recipesPage } from "./recipes/page.js";
import { shell } from "./shell.js";
import { capturesPage } from "./trends/captures.js";
import { trendsPage } from "./trends/page.js";
import { notes } from "./widgets/actions.js";
import { empty } from "./widgets/layout.js";

const RETRY = 2000;

/** Each is given the rest of the address. @returns {Map<string, (...rest: string[]) => Content>} */
const pages = () =>
  new Map(
    Object.entries({
      line: linePage,
      trends: trendsPage,
      captures: capturesPage,
      alarms: alarmsPage,
      devices: nodePage,
      network: networkPage,
      recipes: recipesPage,
      audit: auditPage,
      ...(simulated().length > 0 && { simulation: simulationPage }),
    }),
  );

function show() {
  const [known, [asked, ...rest]] = [pages(), present()];
  const name = known.has(asked) ? asked : "line";
  notes.replaceChildren();
  fill(document.body, shell([...known.keys()], name, show), h("main", {}, known.get(name)?.(...rest)), notes);
}

async function start() {
  for (;;) {
    try {
      const session = (await call("session")) ?? (await signIn());
      return adopt(await call("description"), session);
    } catch (error) {
      if (isUnknownToken(error)) keepToken(null);
      fill(document.body, empty("Waiting for the supervisor."));
      await new Promise((wake) => setTimeout(wake, isUnknownToken(error) ? 0 : RETRY));
    }
  }
}

await start();
addEventListener("hashchange", show);
show();
stayLive();
