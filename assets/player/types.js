// The shapes that the player's modules pass round. cgmviz/viz/player/parts.py makes most of them.

/**
 * @typedef {[number, number]} Point
 *
 * @typedef {object} Geometry The cells, in a box whose longer side is 1.
 * @property {"map" | "plane" | "bars"} kind
 * @property {Point} size
 * @property {string[]} ids
 * @property {Float32Array} centres The x and y of each cell in turn.
 *
 * @typedef {object} Lines Line k has the points from `starts[k]` up to `starts[k + 1]`.
 * @property {string} kind
 * @property {boolean} [filled] Whether they are the rings of an area.
 * @property {Float32Array} points
 * @property {Int32Array} starts
 *
 * @typedef {object} Place
 * @property {[number, number, number, number]} bounds Left, top, right and bottom.
 * @property {[string, number, number, number][]} names Text, x, y, and the least size of the box.
 * @property {string} credit
 *
 * @typedef {object} Inks The colours of a theme.
 * @property {string} land
 * @property {string} water
 * @property {string} ink
 * @property {string} dots
 * @property {string} arrows
 * @property {Record<string, [string, number, number, number[]]>} strokes Colour, width, opacity and dashes.
 * @property {Record<string, [string, number]>} fills Colour and opacity.
 *
 * @typedef {object} Dots As `Dots` in cgmviz/viz/scene/dots.py has them.
 * @property {Int32Array} starts Dot k has the keys from `starts[k]` up to `starts[k + 1]`.
 * @property {[number, number]} during The time that the code 0 stands for, and the step of a code.
 * @property {[number, number]} across The same for places.
 * @property {Uint16Array} times
 * @property {Uint16Array} places
 * @property {Uint8Array} opacity
 * @property {Int32Array} origins
 * @property {Int32Array} destinations
 * @property {number} people
 * @property {number} trail
 *
 * @typedef {object} DotStyle
 * @property {number} radius
 * @property {number} rim
 * @property {number} rim_opacity
 * @property {number} trail_radius
 * @property {number} trail_opacity
 * @property {number} longest_trail
 * @property {number} usual_side
 * @property {[number, number]} zooms
 *
 * @typedef {{ dots: Dots, chosen: number[], colour: string }} Crowd The dots to draw in one colour.
 * @typedef {{ perDot: number | null, key: string, basis: string }} DotKey
 * @typedef {{ cell: string | null, region: number[] | null, people: boolean }} Display
 * @typedef {{ cells: number[], has: Uint8Array }} Picked The picked cells, and 1 for each of them.
 *
 * @typedef {object} Timeline Apart from `offsets`, its numbers are frames.
 * @property {number[]} offsets
 * @property {number[]} snapshots
 * @property {number[]} ends Where the intervals begin and end.
 * @property {number[][]} gaps
 * @property {Record<number, number[]>} missing The cells that a snapshot lacks.
 *
 * @typedef {object} PanelFacts
 * @property {boolean} busy
 * @property {boolean} paused
 * @property {number[]} solved Its intervals so far.
 * @property {string | null} dots The stream of those who move.
 * @property {string | null} pickedDots The stream of those who leave or reach the picked cells.
 *
 * @typedef {object} Scene
 * @property {PanelFacts[]} panels
 * @property {Display} display The settings that the server last heard of.
 * @property {DotKey | null} dots
 * @property {DotKey | null} pickedDots
 * @property {Record<string, string>} networkKey What each kind of line on the maps is.
 * @property {string} totals How a change in the total is read, if there is one.
 * @property {"long" | "short" | null} [trips] How long trips take, if the page can switch that.
 * @property {{ contrast: string, finding: string, evidence: string }} headline
 */

export {};
