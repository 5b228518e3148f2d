package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/png"

	"github.com/amrns/amrns/internal/store"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// Options says what a picture shows.
type Options struct {
	Title     string
	Field     string     // a field's name, "speed", or a vector's name without "_x" for its magnitude; default "vorticity"
	Range     [2]float64 // of the colour bar; unless it increases, one is chosen to suit the field
	SliceAxis int        // in 3D the picture shows the layer of cells in which this coordinate is SliceAt
	SliceAt   float64
	Window    [2][3]float64 // the low and high corner of what is shown, in each direction in which they increase
	Bodies    Shape         // if not nil, they are drawn, and cells in which the field "solid" is 1 are left out
}

// Draw writes a PNG of one field. It is collective, and gives the same bytes on any number of ranks.
func Draw(c *comm.Comm, path string, h *field.Hierarchy, opt Options) error {
	if opt.Field == "" {
		opt.Field = "vorticity"
	}
	return render(c, path, h, opt, compose)
}

func render(c *comm.Comm, path string, h *field.Hierarchy, opt Options, compose func(*view, *raster, Options) *image.Paletted) error {
	defer c.Enter(c.Enter(comm.IO))
	v, err := newView(h, opt)
	if err != nil {
		return fmt.Errorf("cannot draw %s: %w", path, err)
	}
	r := v.sample(c)
	if c.Rank() == 0 {
		err = writePNG(path, compose(v, r, opt))
	}
	return c.Agree(err)
}

func writePNG(path string, img image.Image) error {
	var encoded bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&encoded, img); err != nil {
		return err
	}
	return store.WriteBytes(path, encoded.Bytes())
}
