// The views of the page, in the order of the bar.

import { startShell } from "./shell.js";
import { startView } from "./start/view.js";
import { refreshFiles } from "./workspace.js";

await refreshFiles();
startShell([startView]);
