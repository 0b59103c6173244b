package review

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAProjectsHeadingKeepsTheEndOfItsName(t *testing.T) {
	assert.Equal(t, "prod", heading("prod", 8))
	assert.Equal(t, "payments\n-prod", heading("payments-prod", 8))
	assert.Equal(t, "pay-\nstaging", heading("pay-staging", 8))
	assert.Equal(t, "abcdefgh\n…tuvwxyz", heading("abcdefghijklmnopqrstuvwxyz", 8))
}

func TestTheMatrixShowsAtLeastOneProjectAndNoMoreThanThereAre(t *testing.T) {
	for width := range 200 {
		count, cellWidth := fitColumns(nil, 5, width)
		assert.True(t, count >= 1 && count <= 5, "%d columns in a width of %d", count, width)
		assert.True(t, cellWidth >= narrowestCell && cellWidth <= widestCell, "cells of %d in a width of %d", cellWidth, width)
	}
	count, _ := fitColumns(nil, 0, 80)
	assert.Zero(t, count)
}
