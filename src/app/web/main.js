// The views of the page, in the order of the bar.

import { studies } from "./catalogue.js";
import { reportStrayFailures } from "./feedback.js";
import { ImportResult } from "./import/result.js";
import { acceptDrops } from "./intake.js";
import { mapView } from "./network/view.js";
import { startShell } from "./shell.js";
import { startView } from "./start/view.js";
import { studyView } from "./study/view.js";
import { refreshFiles } from "./workspace.js";

/**
 * The three main jobs follow their settings as those are typed. The others wait to be run.
 * @type {Record<string, import("./study/view.js").Manner>}
 */
const MANNERS = {
  recover: { isLive: true },
  import: { isLive: true, createResult: (draft) => new ImportResult(draft) },
  village: { isLive: true },
};

reportStrayFailures();
await refreshFiles();
startShell([startView, mapView, ...studies.map((study) => studyView(study, MANNERS[study.name]))]);
acceptDrops();
