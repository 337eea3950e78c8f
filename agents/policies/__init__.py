"""The policies that come with smilenet. `built_in` lists them."""
