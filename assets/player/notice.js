// Says why there is no error to show, and offers the remedy.

import { element, setShown, setText } from "./dom.js";

const NO_ERROR = "Errors are measured on snapshots hidden from the methods. None is, so these are counts.";

export class Notice {
  constructor(actions) {
    this.text = element("span");
    const title = "Let the methods see fewer snapshots, and check them on the rest.";
    this.offer = element("button", { title, onclick: () => actions.wish("hide") }, "Hide some");
    this.node = element("div", { class: "notice", role: "status", hidden: "" }, this.text, this.offer);
  }

  update({ show, display, scene }) {
    setShown(this.node, show !== display.show);
    setText(this.text, scene.canHide === false ? `${NO_ERROR} Hiding takes data with three snapshots or more.` : NO_ERROR);
    setShown(this.offer, scene.canHide);
  }
}
