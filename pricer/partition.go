package pricer

// Partition returns the indices of the requests in each of Price's solves, the
// longest first. Any whole solves can be priced apart from the others, and keep
// their digits. A request that is invalid or needs no model is in none.
func Partition(requests []Request) [][]int {
	batches := plan(requests, make([]Result, len(requests)))
	solves := make([][]int, len(batches))
	for i, b := range batches {
		solves[i] = b.rows
	}
	return solves
}
