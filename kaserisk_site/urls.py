"""Every feature's pages at the root, and its API under /api/v1/."""

from django.urls import include, path

from core.features import feature_modules

urlpatterns = [
    path("accounts/", include("kaserisk_site.accounts.sign_in")),
    *(path("", include(urls)) for urls in feature_modules("urls")),
    *(path("api/v1/", include(api)) for api in feature_modules("api")),
]
handler400 = "kaserisk_site.operations.bodies.bad_request"
handler404 = "core.api.errors.not_found"
handler500 = "core.api.errors.server_error"
