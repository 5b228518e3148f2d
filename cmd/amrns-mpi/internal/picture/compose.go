package picture

import (
	"fmt"
	"image"
	"math"
	"slices"
)

// The margins around the domain, in pixels. They are fixed, so that the frames of an animation line up.
const (
	left, right, top, bottom = 84, 124, 72, 84
	minCanvas                = 680
	tickLength               = 5
	barGap, barWidth         = 22, 18
	arrow                    = barWidth / 2 // the height of the mark on an end of the bar that values pass
	minPatch                 = 5            // smaller patches show only as their level's outline, or lines would hide the field
)

// figure is a canvas with the domain's place on it.
type figure struct {
	*canvas
	view *view
	area image.Rectangle
}

func newFigure(v *view, diverging bool) figure {
	width := max(left+v.size[0]+right, minCanvas)
	corner := image.Pt(left+(width-left-v.size[0]-right)/2, top)
	return figure{
		canvas: newCanvas(width, top+v.size[1]+bottom, newPalette(diverging)),
		view:   v,
		area:   image.Rect(0, 0, v.size[0], v.size[1]).Add(corner),
	}
}

func compose(v *view, r *raster, opt Options) *image.Paletted {
	s := chooseScale(v, r, opt)
	f := newFigure(v, s.diverging)
	f.paint(r, s)
	f.outlineMesh(r)
	f.axes()
	f.colourBar(r, s)
	f.heading(r, opt)
	return f.Paletted
}

func (f figure) outlineMesh(r *raster) {
	if len(f.view.Levels) > 1 {
		f.outlinePatches(r)
		f.outlineLevels(r)
		f.legend()
	}
}

// set colours a pixel of the domain.
func (f figure) set(x, y int, colour uint8) {
	f.Pix[(f.area.Max.Y-1-y)*f.Stride+f.area.Min.X+x] = colour
}

func (f figure) paint(r *raster, s scale) {
	const farOut = 4 // limits how far a value off the scale bleeds into its neighbours
	positions := make([]float64, len(r.values))
	for i, value := range r.values {
		if finite(value) {
			positions[i] = max(-farOut, min(s.position(value), 1+farOut))
		}
	}
	if f.view.bodies == nil {
		f.view.smooth(positions, r.levels)
		f.shadePixels(r, positions)
		return
	}
	reached := f.view.smoothFluid(positions, r)
	f.shadePixels(r, positions)
	f.paintBodies(r, reached)
}

func (f figure) shadePixels(r *raster, positions []float64) {
	width := f.view.size[0]
	for y := range f.view.size[1] {
		for x := range width {
			colour := uint8(invalid)
			if !isInvalid(r.values[y*width+x]) {
				colour = shade(positions[y*width+x])
			}
			f.set(x, y, colour)
		}
	}
}

// outlinePatches dots the edges between patches of one level, where no finer level covers them.
func (f figure) outlinePatches(r *raster) {
	for l, level := range f.view.Levels {
		dot := func(x, y int) {
			if (x+y)%2 == 0 && int(r.levels[y*f.view.size[0]+x]) == l {
				f.set(x, y, outlineColour(l))
			}
		}
		for _, box := range level.Grid.Boxes {
			b := f.view.pixels(l, box)
			if b.Empty() || max(b.Dx(), b.Dy()) < minPatch {
				continue
			}
			for x := b.Min.X; x < b.Max.X && b.Min.Y > 0; x++ {
				dot(x, b.Min.Y)
			}
			for y := b.Min.Y; y < b.Max.Y && b.Min.X > 0; y++ {
				dot(b.Min.X, y)
			}
		}
	}
}

// outlineLevels draws a solid line on the fine side of each interface.
func (f figure) outlineLevels(r *raster) {
	width, height := f.view.size[0], f.view.size[1]
	for y := range height {
		row, below, above := r.levels[y*width:], r.levels[max(y-1, 0)*width:], r.levels[min(y+1, height-1)*width:]
		for x, l := range row[:width] {
			if l > min(row[max(x-1, 0)], row[min(x+1, width-1)], below[x], above[x]) {
				f.set(x, y, outlineColour(int(l)))
			}
		}
	}
}

func (f figure) axes() {
	box := f.area.Inset(-1)
	f.frame(box, ink)
	lo, hi := f.view.extent(0)
	for _, t := range ticks(lo, hi, max(box.Dx()/80, 3)) {
		x := box.Min.X + place(t.value, lo, hi, box.Dx())
		f.fill(image.Rect(x, box.Max.Y, x+1, box.Max.Y+tickLength), ink)
		f.text(f.small, x, box.Max.Y+16, alignCentre, t.label)
	}
	f.text(f.small, (box.Min.X+box.Max.X)/2, box.Max.Y+36, alignCentre, string(axisNames[f.view.axes[0]]))

	lo, hi = f.view.extent(1)
	widest := 0
	for _, t := range ticks(lo, hi, max(box.Dy()/70, 4)) {
		y := box.Max.Y - 1 - place(t.value, lo, hi, box.Dy())
		f.fill(image.Rect(box.Min.X-tickLength, y, box.Min.X, y+1), ink)
		widest = max(widest, f.text(f.small, box.Min.X-tickLength-4, y, alignRight, t.label))
	}
	f.text(f.small, max(box.Min.X-widest-24, 8), (box.Min.Y+box.Max.Y)/2, alignCentre, string(axisNames[f.view.axes[1]]))
}

// place returns the pixel of a value on an axis of that many pixels.
func place(value, lo, hi float64, pixels int) int {
	return int(math.Round((value - lo) / (hi - lo) * float64(pixels-1)))
}

func (f figure) colourBar(r *raster, s scale) {
	bar := image.Rect(0, f.area.Min.Y+arrow, barWidth, f.area.Max.Y-arrow).Add(image.Pt(f.area.Max.X+barGap, 0))
	for i := range bar.Dy() {
		f.fill(image.Rect(bar.Min.X, bar.Max.Y-1-i, bar.Max.X, bar.Max.Y-i), shade((float64(i)+0.5)/float64(bar.Dy())))
	}
	f.frame(bar, ink)
	const visible = 0.005
	for i := range arrow {
		if s.position(r.greatest) > 1+visible {
			f.fill(image.Rect(bar.Min.X+i, bar.Min.Y-1-i, bar.Max.X-i, bar.Min.Y-i), shade(1))
		}
		if s.position(r.least) < -visible {
			f.fill(image.Rect(bar.Min.X+i, bar.Max.Y+i, bar.Max.X-i, bar.Max.Y+i+1), shade(0))
		}
	}
	for _, t := range ticks(s.lo, s.hi, max(bar.Dy()/65, 5)) {
		y := bar.Max.Y - 1 - place(t.value, s.lo, s.hi, bar.Dy())
		f.fill(image.Rect(bar.Max.X, y, bar.Max.X+tickLength, y+1), ink)
		f.text(f.small, bar.Max.X+tickLength+4, y, alignLeft, t.label)
	}
}

func (f figure) heading(r *raster, opt Options) {
	v, end := f.view, f.Rect.Max.X-right+barGap+barWidth
	const timeWidth = 130 // the time starts at a fixed place, so that it stands still in an animation
	f.text(f.large, end-timeWidth, 24, alignLeft, "t = "+number(v.Time, 6))
	f.text(f.small, end-timeWidth, 50, alignLeft, fmt.Sprintf("step %d", v.Step))

	subject := opt.Field
	if len(v.names) > 1 && subject != speedName {
		subject = "|" + subject + "|"
	}
	notes := "no finite value"
	if r.least <= r.greatest {
		digits := 5
		if spread := (r.greatest - r.least) / max(-r.least, r.greatest); spread > roundOff {
			digits = max(digits, 3-int(math.Log10(min(spread, 1))))
		}
		notes = "min " + number(r.least, digits) + ", max " + number(r.greatest, digits)
	}
	if slices.ContainsFunc(r.values, isInvalid) {
		notes += "; magenta: not finite"
	}
	f.captions(opt, subject, notes, end-timeWidth-left-16)
}

// captions writes the two lines above the domain, within a width.
func (f figure) captions(opt Options, subject, notes string, room int) {
	v := f.view
	if v.domain(0).Dim == 3 {
		lo := v.Origin[v.normal]
		at := max(lo, min(opt.SliceAt, lo+v.Widths()[v.normal]*float64(v.domain(0).Cells[v.normal])))
		subject += fmt.Sprintf(" at %c = %s", axisNames[v.normal], number(at, 4))
	}
	if opt.Title != "" {
		subject = opt.Title + ": " + subject
	}
	if v.stretched {
		notes += "; axes not to scale"
	}
	f.text(f.large, left, 24, alignLeft, shorten(f.large, subject, room))
	f.text(f.small, left, 50, alignLeft, shorten(f.small, notes, room))
}

func (f figure) legend() {
	y := f.Rect.Max.Y - 22
	x := left + f.text(f.small, left, y, alignLeft, "patches of level") + 14
	for l := range f.view.Levels {
		swatch := image.Rect(x, y-6, x+13, y+7)
		f.frame(swatch, outlineColour(l))
		f.frame(swatch.Inset(1), outlineColour(l))
		x += 30 + f.text(f.small, x+17, y, alignLeft, fmt.Sprint(l))
	}
}
