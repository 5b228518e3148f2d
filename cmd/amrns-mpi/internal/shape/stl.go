package shape

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A binary STL is a header that ends with the count of triangles, then a record for each: a normal, three corners, two spare bytes.
const (
	headerSize = 84
	recordSize = 50
	pointSize  = 12
)

var errTooManyTriangles = fmt.Errorf("it has more than %d triangles, which is the limit; export it with a coarser tolerance", maxFacets)

// ReadSTL reads triangles, in binary or as text. It ignores their normals, and mends their orientation and small holes.
func ReadSTL(raw []byte, place Placement) (*Surface, error) {
	read := binaryCorners
	switch {
	case len(raw) > MaxFileSize:
		return nil, fmt.Errorf("it is larger than %d MiB, which is the limit; export it in binary, or with a coarser tolerance", MaxFileSize>>20)
	case isText(raw):
		read = textCorners
	}
	corners, err := read(raw)
	if err != nil {
		return nil, err
	}
	if len(corners) == 0 {
		return nil, errors.New("it has no triangles; a body in 3D needs an STL file")
	}
	if err := place.move(corners); err != nil {
		return nil, err
	}
	m := weld(corners)
	if len(m.triangles) == 0 {
		return nil, errNoExtent
	}
	return m.surface(), nil
}

// IsSTL tells an STL file from a list of points.
func IsSTL(raw []byte) bool {
	if isText(raw) {
		return bytes.Contains(bytes.ToLower(raw[:min(len(raw), 1024)]), []byte("outer loop"))
	}
	return len(raw) >= headerSize && int64(len(raw)) == headerSize+recordSize*announced(raw)
}

// isText cannot go by the word "solid", which starts many binary files too. But their count has a zero byte.
func isText(raw []byte) bool { return bytes.IndexByte(raw[:min(len(raw), headerSize)], 0) < 0 }

func announced(raw []byte) int64 { return int64(binary.LittleEndian.Uint32(raw[headerSize-4:])) }

func binaryCorners(raw []byte) ([]r3.Vec, error) {
	if len(raw) < headerSize {
		return nil, errors.New("it is too short for an STL file; export it again")
	}
	count, held := announced(raw), int64(len(raw)-headerSize)/recordSize
	if count == 0 && (len(raw)-headerSize)%recordSize == 0 { // a writer that streams leaves the count out
		count = held
	}
	if count != held {
		return nil, fmt.Errorf("as a binary STL it announces %d triangles, but holds %d: it is cut short, damaged or of another kind; export it again", count, held)
	}
	if count > maxFacets {
		return nil, errTooManyTriangles
	}
	corners := make([]r3.Vec, 3*count)
	for i := range corners {
		var p [3]float64
		for a := range p {
			p[a] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[headerSize+i/3*recordSize+(1+i%3)*pointSize+4*a:])))
		}
		if corners[i] = vector(p); !inRange(corners[i]) {
			return nil, fmt.Errorf("triangle %d has a corner at %g: the file is damaged; export it again", i/3+1, p)
		}
	}
	return corners, nil
}

// textCorners takes any letter case and line ends, and several solids in a row.
func textCorners(raw []byte) (corners []r3.Vec, err error) {
	lineEnd := []byte("\n")
	if !bytes.Contains(raw, lineEnd) {
		lineEnd = []byte("\r")
	}
	r, number := textReader{}, 0
	for line := range bytes.SplitSeq(raw, lineEnd) {
		number++
		if err := r.readLine(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(r.corners) > 0 && (!r.ended || len(r.corners) != 3*r.facets) {
		return nil, fmt.Errorf("it breaks off after %d triangles, without \"endfacet\" or \"endsolid\"; export it again", r.facets)
	}
	return r.corners, nil
}

type textReader struct {
	corners []r3.Vec
	point   [3]float64
	owed    int // coordinates of the present vertex
	facets  int // that have ended
	ended   bool
}

func (r *textReader) readLine(line []byte) error {
	for word := range bytes.FieldsSeq(line) {
		is := func(keyword string) bool { return len(word) == len(keyword) && bytes.EqualFold(word, []byte(keyword)) }
		switch {
		case r.owed > 0:
			if err := r.readCoordinate(word); err != nil {
				return err
			}
		case is("solid"), is("endsolid"):
			r.ended = is("endsolid")
			return nil // the rest is a name
		case is("vertex"):
			if len(r.corners) == 3*maxFacets {
				return errTooManyTriangles
			}
			r.owed, r.ended = len(r.point), false
		case is("endfacet"):
			if n := len(r.corners) - 3*r.facets; n != 3 {
				return fmt.Errorf("a facet has %d vertices, not 3; export the file again, as triangles", n)
			}
			r.facets++
		}
	}
	return nil
}

func (r *textReader) readCoordinate(word []byte) error {
	value, ok := parseCoordinate(string(bytes.Replace(word, []byte(","), []byte("."), 1)))
	if !ok {
		return fmt.Errorf("%.40q is not a coordinate: the file is damaged; export it again", word)
	}
	r.point[len(r.point)-r.owed] = value
	if r.owed--; r.owed == 0 {
		r.corners = append(r.corners, vector(r.point))
	}
	return nil
}
