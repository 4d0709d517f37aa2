package chase

import (
	"slices"

	"github.com/allrows/allrows/synth/internal/logic"
)

// byRelation holds a list for each relation. On a large catalog a map would miss the processor's cache at most lookups.
type byRelation[T use | FactID] [][]T

func (b byRelation[T]) of(rel logic.Rel) []T {
	if int(rel) < len(b) {
		return b[rel]
	}
	return nil
}

func (b *byRelation[T]) add(rel logic.Rel, item T) {
	if missing := int(rel) + 1 - len(*b); missing > 0 {
		*b = append(*b, make([][]T, missing)...)
	}
	(*b)[rel] = append((*b)[rel], item)
}

// push doubles a full list. Append grows a long one by a quarter, and so copies it four times as often.
func push[T fact | null | step | trigger](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}
