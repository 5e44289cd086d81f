"""LEGACY: import Named from naming.named."""

from ..naming.named import Named as Named
