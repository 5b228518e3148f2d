package driver

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/casefile"
	"github.com/amrns/amrns/internal/store"
	"github.com/amrns/amrns/pkg/physics"
)

// The files of an output folder. A name with a stepMark stands for a series, one file for each of some steps.
const (
	caseFile         = "case.toml"
	summaryFile      = "summary.json"
	historyFile      = "history.csv"
	residualsFile    = "residuals.csv"
	profilesFile     = "profiles.csv"
	animationFile    = "animation.gif"
	historyChart     = "history.png"
	forcesChart      = "forces.png"
	probesChart      = "probes.png"
	profilesChart    = "profiles.png"
	spectrumChart    = "spectrum.png"
	plotSeries       = "plot" + stepMark + ".hdf"
	visitSeries      = "visit" + stepMark + ".hdf5"
	spectrumSeries   = "spectrum" + stepMark + ".csv"
	checkpointSeries = "checkpoint" + stepMark + ".h5"

	stepMark         = "_######"
	partialSuffix    = store.Partial // being written
	supersededSuffix = ".superseded" // later than the checkpoint that a restart went back to
)

func probeFile(p casefile.Probe) string            { return "probe_" + p.Name + ".csv" }
func lineSeries(l casefile.Line) string            { return "line_" + l.Name + stepMark + ".csv" }
func surfaceSeries(b physics.Body) string          { return "surface_" + b.Name + stepMark + ".csv" }
func pictureSeries(f casefile.PictureField) string { return f.Name + stepMark + ".png" }

// animationOf returns the name of the animation of picture field i.
func animationOf(cs *casefile.Case, i int) string {
	if i == 0 {
		return animationFile
	}
	return "animation_" + cs.Output.PictureFields[i].Name + ".gif"
}

// outputNames lists the files and series that a run may write, but for its checkpoints.
func outputNames(cs *casefile.Case, residuals bool) []string {
	names := []string{caseFile, summaryFile, historyFile, plotSeries}
	if cs.Output.Chombo {
		names = append(names, visitSeries)
	}
	if residuals {
		names = append(names, residualsFile)
	}
	if cs.Output.Spectrum {
		names = append(names, spectrumSeries)
	}
	if hasProfiles(cs) {
		names = append(names, profilesFile)
	}
	if cs.Output.Pictures {
		for i, f := range cs.Output.PictureFields {
			names = append(names, pictureSeries(f), animationOf(cs, i))
		}
		for _, c := range chartsOf(cs) {
			names = append(names, c.file)
		}
	}
	for _, p := range cs.Probes {
		names = append(names, probeFile(p))
	}
	for _, l := range cs.Lines {
		names = append(names, lineSeries(l))
	}
	for _, b := range cs.Flow.Bodies {
		names = append(names, surfaceSeries(b))
	}
	return names
}

// fileOf returns the name of a series' file for one step.
func fileOf(series string, step int) string {
	return strings.Replace(series, stepMark, fmt.Sprintf("_%06d", step), 1)
}

var numbered = regexp.MustCompile(`^(.+)_([0-9]{6,18})(\.\w+)$`)

// seriesOf is the inverse of fileOf.
func seriesOf(name string) (series string, step int, ok bool) {
	m := numbered.FindStringSubmatch(name)
	if m == nil {
		return "", 0, false
	}
	step, err := strconv.Atoi(m[2])
	series = m[1] + stepMark + m[3]
	return series, step, err == nil && fileOf(series, step) == name
}

// LatestOutput returns a file as it is. For an output folder it returns the plot or checkpoint of the highest
// step: the plot, if there are both.
func LatestOutput(path string) (string, error) {
	return latestOf(path, "no plot file and no checkpoint", plotSeries, checkpointSeries)
}

func latestOf(path, nothing string, wanted ...string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, store.Cause(err))
	} else if !info.IsDir() {
		return path, nil
	}
	entries, err := os.ReadDir(path) // by name, so plots follow checkpoints
	if err != nil {
		return "", err
	}
	latest, highest := "", -1
	for _, entry := range entries {
		series, step, ok := seriesOf(entry.Name())
		if ok && slices.Contains(wanted, series) && step >= highest {
			latest, highest = entry.Name(), step
		}
	}
	if latest == "" {
		return "", fmt.Errorf("%s holds %s", path, nothing)
	}
	return filepath.Join(path, latest), nil
}
