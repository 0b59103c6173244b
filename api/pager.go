package api

// Atlas divides a listing into pages by position. If a row is deleted between two requests, another row moves
// back onto the page that was already read, and would be missed. Pages that overlap reveal such a move.
// Atlas has no offset parameter, so the overlap is made by choosing the size and the number of each page.

// overlapShare sets the part of a page that the next page repeats: one tenth.
const overlapShare = 10

// window is the rows that one page asks for.
type window struct {
	size int
	// number counts from 1.
	number int
}

func (w window) start() int { return (w.number - 1) * w.size }

func (w window) end() int { return w.number * w.size }

// pager chooses the pages of one listing.
type pager struct {
	window window
	// fullSize is how many rows the server gave for the first page.
	fullSize int
	// fixed means that the server keeps to a size of its own, so that pages cannot overlap.
	fixed bool
}

func newPager() *pager { return &pager{window: window{size: pageSize, number: 1}} }

// advance moves on from a page that had some rows.
func (p *pager) advance(rows int) {
	if p.window.number == 1 {
		p.fullSize = min(rows, pageSize)
	}
	overlap := p.fullSize / overlapShare
	next := p.widest(p.window.start() + rows - overlap)
	ignoresSize := rows > p.window.size
	if ignoresSize || overlap == 0 {
		p.fixed = true
	}
	if p.fixed {
		next = window{size: pageSize, number: p.window.number + 1}
	}
	p.window = next
}

// widest returns the window that reaches furthest, of those that start at a position or before it.
func (p *pager) widest(position int) window {
	var best window
	for size := p.fullSize; size > 0; size-- {
		candidate := window{size: size, number: position/size + 1}
		if candidate.end() > best.end() {
			best = candidate
		}
	}
	return best
}
