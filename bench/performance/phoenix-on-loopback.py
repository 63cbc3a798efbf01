"""Runs Phoenix without its gRPC listener, which binds every interface whatever host is set."""

from phoenix.server.grpc_server import GrpcServer
from phoenix.server.main import main

create = GrpcServer.__init__
GrpcServer.__init__ = lambda *args, **options: create(*args, **{**options, "disabled": True})
main()
