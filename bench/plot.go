package main

import (
	"bytes"
	"fmt"
	"math"
)

// The picture and its frame, in pixels.
const (
	pictureWidth, pictureHeight = 760, 500
	left, right, top, bottom    = 70, 730, 100, 445
)

// An axis spreads the decades from 10^first to 10^last between two pixels.
type axis struct {
	first, last int
	from, to    float64
}

func (a *axis) cover(value float64) {
	a.first, a.last = min(a.first, int(math.Floor(math.Log10(value)))), max(a.last, int(math.Ceil(math.Log10(value))))
}

func (a *axis) at(value float64) float64 {
	return a.from + (a.to-a.from)*(math.Log10(value)-float64(a.first))/float64(a.last-a.first)
}

type canvas struct {
	bytes.Buffer
	x, y axis
}

// plot draws error against time on logarithmic axes, as SVG. Errors below the
// reference's own uncertainty are shaded, because they tell nothing.
func plot(curves []curve, uncertaintyBP float64) []byte {
	c := canvas{x: axis{-2, 0, left, right}, y: axis{-1, 1, bottom, top}}
	c.y.cover(uncertaintyBP)
	for _, curve := range curves {
		for _, e := range curve.efforts {
			c.x.cover(e.outcome.seconds)
			c.y.cover(e.outcome.errorBP)
		}
	}
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">`+"\n",
		pictureWidth, pictureHeight)
	c.box(0, 0, pictureWidth, pictureHeight, "white")
	c.box(left, c.y.at(uncertaintyBP), right, bottom, "#f0f0f0")
	c.grid()
	c.text(right-8, bottom-8, "end", "#666666", "within the reference's own uncertainty")
	for i, curve := range curves {
		c.curve(curve, float64(22+19*i))
	}
	c.WriteString("</svg>\n")
	return c.Bytes()
}

func (c *canvas) grid() {
	const colour = "#d8d8d8"
	for decade := c.x.first; decade <= c.x.last; decade++ {
		x := c.x.at(math.Pow10(decade))
		c.line(x, top, x, bottom, colour, 1)
		c.text(x, bottom+20, "middle", "black", duration(math.Pow10(decade)))
	}
	for decade := c.y.first; decade <= c.y.last; decade++ {
		y := c.y.at(math.Pow10(decade))
		c.line(left, y, right, y, colour, 1)
		c.text(left-8, y+4, "end", "black", figure(math.Pow10(decade), 1))
	}
	c.text((left+right)/2, bottom+43, "middle", "black", "Time for one American call, on one thread")
	c.text(12, top-16, "start", "black", "Worst error, in basis points of spot")
}

// curve draws a curve, and its line of the legend at the height legendY.
func (c *canvas) curve(curve curve, legendY float64) {
	const legendX = 360
	c.line(legendX, legendY-4, legendX+22, legendY-4, curve.colour, 2)
	c.text(legendX+30, legendY, "start", curve.colour, curve.name)
	var lastX, lastY float64
	for i, e := range curve.efforts {
		x, y := c.x.at(e.outcome.seconds), c.y.at(e.outcome.errorBP)
		if i > 0 {
			c.line(lastX, lastY, x, y, curve.colour, 2)
		}
		fmt.Fprintf(c, `<circle cx="%.1f" cy="%.1f" r="4" fill="%s"/>`+"\n", x, y, curve.colour)
		if i > 0 && math.Hypot(x-lastX, y-lastY) < 25 { // Clear of the last label.
			c.text(x-7, y+16, "end", curve.colour, e.label)
		} else {
			c.text(x+7, y-7, "start", curve.colour, e.label)
		}
		lastX, lastY = x, y
	}
}

func (c *canvas) box(x0, y0, x1, y1 float64, colour string) {
	fmt.Fprintf(c, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`+"\n", x0, y0, x1-x0, y1-y0, colour)
}

func (c *canvas) line(x0, y0, x1, y1 float64, colour string, width int) {
	fmt.Fprintf(c, `<line x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f" stroke="%s" stroke-width="%d"/>`+"\n", x0, y0, x1, y1, colour, width)
}

func (c *canvas) text(x, y float64, anchor, colour, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" text-anchor="%s" fill="%s">%s</text>`+"\n", x, y, anchor, colour, text)
}
