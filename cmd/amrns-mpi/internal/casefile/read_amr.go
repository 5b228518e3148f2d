package casefile

import (
	"errors"

	"github.com/amrns/amrns/pkg/physics"
)

func readAMR(s *section) {
	a := &s.c.Flow.AMR
	s.count("max_level", &a.MaxLevel, anySign)
	s.count("ratio", &a.Ratio, positive)
	modes := []string{physics.SyncInterior: "interior", physics.SyncPaper: "paper", physics.SyncAverage: "average"}
	a.Sync = physics.Sync(s.choice("sync", modes...))
	a.Vorticity = s.thresholds("vorticity")
	for _, v := range itemsOf(s.given("where")) {
		a.Where = append(a.Where, s.toFunction("amr.where", v, false))
	}
	s.number("error", &a.Error, notNegative)
	s.count("regrid_every", &a.RegridEvery, positive)
	s.count("buffer", &a.Buffer, positive)
	s.count("max_box", &a.MaxBox, positive)
	s.count("block", &a.Block, positive)
	s.number("efficiency", &a.Efficiency, positive)
	for _, region := range s.entries("region") {
		readRegion(region)
	}
}

// readRegion validates each region alone, so that a message can name its line.
func readRegion(s *section) {
	s.require("level", "lo", "hi")
	var level int
	s.count("level", &level, positive)
	region := physics.Region{Level: level, Lo: s.point("lo"), Hi: s.point("hi")}
	if !s.hasDomain || !sound(s.table) || len(s.missing) > 0 {
		return
	}
	flow := &s.c.Flow
	alone := physics.Config{Domain: flow.Domain, AMR: physics.AMR{Regions: []physics.Region{region}}}
	if bad := new(physics.SettingError); errors.As(alone.Validate(), &bad) {
		s.addf(s.table.at, "%s: %s", s.path, bad.Reason)
		return
	}
	flow.AMR.Regions = append(flow.AMR.Regions, region)
}

// settleMaxLevel gives amr.max_level its default, the finest level that a criterion names,
// so that no criterion is ignored just because the key is left out. A given one also bounds the bodies' levels.
func settleMaxLevel(s *section) {
	a, given := &s.c.Flow.AMR, s.get("max_level") != nil
	finestBody := 0
	for _, body := range s.c.Flow.Bodies {
		if body.Level == nil {
			continue
		}
		if given {
			*body.Level = min(*body.Level, max(a.MaxLevel, 0))
		}
		finestBody = max(finestBody, *body.Level)
	}
	if given {
		return
	}
	a.MaxLevel = max(len(a.Vorticity), len(a.Where), finestBody)
	for _, region := range a.Regions {
		a.MaxLevel = max(a.MaxLevel, region.Level)
	}
	for _, scalar := range s.c.Flow.Scalars {
		a.MaxLevel = max(a.MaxLevel, len(scalar.RefineGradient))
	}
	if a.Error > 0 {
		s.require("max_level")
	}
}
