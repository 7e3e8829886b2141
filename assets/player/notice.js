// Says why the colours cannot show what was asked, and offers the remedy.

import { element, setShown, setText } from "./dom.js";

export class Notice {
  constructor(actions) {
    this.text = element("span");
    const title = "Let the methods see fewer snapshots, and check them on the rest.";
    this.offer = element("button", { title, onclick: () => actions.wish("hide") }, "Hide some");
    this.node = element("div", { class: "notice", role: "status", hidden: "" }, this.text, this.offer);
  }

  update({ display, scene, timeline }) {
    const obstacle = timeline.obstacles[display.show];
    const error = display.show === "error";
    const tooFew = error && scene.canHide === false ? " Hiding takes data with three snapshots or more." : "";
    setShown(this.node, obstacle);
    setText(this.text, obstacle ? `${obstacle} These are counts.${tooFew}` : "");
    setShown(this.offer, error && scene.canHide);
  }
}
